# The builds of tests/sanitize and tests/fuzz/run.
set(LATTICE_SANITIZE "" CACHE STRING "address, undefined, thread or fuzzer")
if(NOT LATTICE_SANITIZE)
  return()
endif()

if(LATTICE_SANITIZE STREQUAL "fuzzer")
  set(sanitizers address,undefined)
  # Covering and optimizing generated code would only lengthen the build.
  set(is_generated "$<BOOL:$<FILTER:$<TARGET_PROPERTY:NAME>,INCLUDE,^lattice_proto_>>")
  add_compile_options(-gline-tables-only "$<IF:${is_generated},-O0,-fsanitize=fuzzer-no-link>")
else()
  set(sanitizers ${LATTICE_SANITIZE})
  add_compile_options(-g1)
endif()
# Without NDEBUG, Protocol Buffers checks its indices, as libstdc++ is asked to.
set(CMAKE_CXX_FLAGS_RELEASE "-O1 -D_GLIBCXX_ASSERTIONS")
add_compile_options(-fsanitize=${sanitizers} -fno-sanitize-recover=all -fno-omit-frame-pointer)
add_link_options(-fsanitize=${sanitizers})
# Instrumented code makes compilers warn of what cannot happen.
set(LATTICE_WARNINGS -w)
