# The builds of tests/sanitize and tests/fuzz/run.
set(LATTICE_SANITIZE "" CACHE STRING "address, thread or fuzzer")
if(NOT LATTICE_SANITIZE)
  return()
endif()

if(LATTICE_SANITIZE STREQUAL "thread")
  set(sanitizers thread)
  # With this macro, Protocol Buffers' headers lay maps out otherwise than Debian's library does.
  add_compile_options(-U__SANITIZE_THREAD__ -D_GLIBCXX_TSAN)
else()
  set(sanitizers address,undefined)
endif()
# Covering and optimizing generated code would only lengthen the build.
set(is_generated "$<BOOL:$<FILTER:$<TARGET_PROPERTY:NAME>,INCLUDE,^lattice_proto_>>")
add_compile_options("$<${is_generated}:-O0>")
if(LATTICE_SANITIZE STREQUAL "fuzzer")
  add_compile_options(-gline-tables-only "$<$<NOT:${is_generated}>:-fsanitize=fuzzer-no-link>")
else()
  add_compile_options(-g1)
endif()
# Without NDEBUG, Protocol Buffers checks its indices, as libstdc++ is asked to.
set(CMAKE_CXX_FLAGS_RELEASE "-O1 -D_GLIBCXX_ASSERTIONS")
add_compile_options(-fsanitize=${sanitizers} -fno-sanitize-recover=all -fno-omit-frame-pointer)
add_link_options(-fsanitize=${sanitizers})
# Instrumented code makes compilers warn of what cannot happen.
set(LATTICE_WARNINGS -w)
