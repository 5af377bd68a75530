# GCC 12 reports overlaps that cannot happen in std::string's operator+ (GCC bug 105329).
set(LATTICE_WARNINGS -Wall -Wextra -Wshadow -Wconversion -Wno-sign-conversion
  -Wno-missing-field-initializers $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict> -Werror)

# Adds each folder that matches one of the patterns and has a CMakeLists.txt.
function(lattice_add_folders)
  foreach(pattern IN LISTS ARGN)
    file(GLOB lists CONFIGURE_DEPENDS ${pattern}/CMakeLists.txt)
    foreach(list IN LISTS lists)
      get_filename_component(folder ${list} DIRECTORY)
      add_subdirectory(${folder})
    endforeach()
  endforeach()
endfunction()

# Builds the .cpp files below the current folder as lattice_<name>. The other arguments go to
# target_link_libraries. Only its top folder is on the include path, so a library cannot include
# a service.
function(lattice_library name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  add_library(lattice_${name} STATIC ${sources})
  file(RELATIVE_PATH folder ${PROJECT_SOURCE_DIR} ${CMAKE_CURRENT_SOURCE_DIR})
  string(REGEX MATCH "^[^/]+" top ${folder})
  target_include_directories(lattice_${name} PUBLIC ${PROJECT_SOURCE_DIR}/${top})
  target_link_libraries(lattice_${name} ${ARGN})
  target_compile_options(lattice_${name} PRIVATE ${LATTICE_WARNINGS})
endfunction()

# Builds the .cpp files in the current folder as <name>_test, linked to the other arguments.
# Suites whose name starts with Reference read the folder named by LATTICE_REFERENCE_DIR, which
# is not part of the project, so they carry a label of their own.
function(lattice_test name)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_executable(${name}_test ${sources})
  target_link_libraries(${name}_test PRIVATE ${ARGN} lattice_test_support GTest::gmock_main)
  set_target_properties(${name}_test PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/test-bin)
  set(seconds 120)
  if(LATTICE_SANITIZE)
    set(seconds 1200)
    set_target_properties(${name}_test PROPERTIES
      CROSSCOMPILING_EMULATOR ${PROJECT_SOURCE_DIR}/tests/support/sanitized)
  endif()
  set(discovery DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT ${seconds})
  gtest_discover_tests(${name}_test TEST_FILTER "-Reference*" ${discovery}
    PROPERTIES TIMEOUT ${seconds})
  gtest_discover_tests(${name}_test TEST_FILTER "Reference*" ${discovery}
    PROPERTIES TIMEOUT ${seconds} LABELS reference)
endfunction()
