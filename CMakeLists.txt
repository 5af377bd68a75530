cmake_minimum_required(VERSION 3.25)
project(lattice VERSION 0.1.0 LANGUAGES C CXX)

option(LATTICE_TESTS "Build the tests" OFF)
# Most of a file's time goes into headers, which a dozen files then read once between them.
option(CMAKE_UNITY_BUILD "Compile several files at once; turn it off for quick rebuilds" ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 12)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
# -O2 rather than -O3, to keep a build on two cores short.
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

include(GNUInstallDirs)
set(LATTICE_SAMPLE_DIR ${CMAKE_INSTALL_DATADIR}/lattice/sample)
include(cmake/dependencies.cmake)
include(cmake/targets.cmake)
include(cmake/sanitizers.cmake)
include(cmake/package.cmake)

lattice_add_folders(proto libs services)
add_custom_target(check_includes
  COMMAND ${CMAKE_COMMAND} -D ROOT=${PROJECT_SOURCE_DIR} -P cmake/check_includes.cmake
  WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
add_dependencies(lattice check_includes)
if(LATTICE_SANITIZE STREQUAL "fuzzer")
  add_subdirectory(tests/fuzz/targets)
elseif(LATTICE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
