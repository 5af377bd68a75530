# GCC 12 reports overlaps that cannot happen in std::string's operator+ (GCC bug 105329).
set(LATTICE_WARNINGS -Wall -Wextra -Wshadow -Wconversion -Wno-sign-conversion
  -Wno-missing-field-initializers $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict> -Werror)

# Adds every folder that has a CMakeLists.txt, at or below the given ones.
function(lattice_add_folders)
  foreach(top IN LISTS ARGN)
    file(GLOB_RECURSE lists CONFIGURE_DEPENDS ${top}/CMakeLists.txt)
    foreach(list IN LISTS lists)
      get_filename_component(folder ${list} DIRECTORY)
      add_subdirectory(${folder})
    endforeach()
  endforeach()
endfunction()

# Finds the .cpp files at or below the current folder, except in folders with a target of their own.
function(lattice_find_sources result)
  set(here ${CMAKE_CURRENT_SOURCE_DIR})
  file(GLOB_RECURSE sources RELATIVE ${here} CONFIGURE_DEPENDS *.cpp)
  file(GLOB_RECURSE lists RELATIVE ${here} CMakeLists.txt)
  list(FILTER lists INCLUDE REGEX /)
  foreach(list IN LISTS lists)
    get_filename_component(folder ${list} DIRECTORY)
    list(FILTER sources EXCLUDE REGEX "^${folder}/")
  endforeach()
  list(REMOVE_ITEM sources main.cpp)
  set(${result} ${sources} PARENT_SCOPE)
endfunction()

# Builds the current folder as lattice_<name>. The other arguments go to target_link_libraries.
function(lattice_library name)
  lattice_find_sources(sources)
  add_library(lattice_${name} STATIC ${sources})
  file(RELATIVE_PATH folder ${PROJECT_SOURCE_DIR} ${CMAKE_CURRENT_SOURCE_DIR})
  string(REGEX MATCH "^[^/]+" top ${folder})
  target_include_directories(lattice_${name} PUBLIC ${PROJECT_SOURCE_DIR}/${top})
  target_link_libraries(lattice_${name} ${ARGN})
  target_compile_options(lattice_${name} PRIVATE ${LATTICE_WARNINGS})
endfunction()

# Builds the current folder as <name>_test, linked to the other arguments.
# Suites whose name starts with Reference read the folder named by LATTICE_REFERENCE_DIR, which
# is not part of the project, so they carry a label of their own.
function(lattice_test name)
  lattice_find_sources(sources)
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
