lattice_library(fuzz_targets
  PUBLIC lattice_base
  PRIVATE lattice_age_inspect lattice_dirtsand lattice_gateway lattice_proto_session
    lattice_json nlohmann_json::nlohmann_json ZLIB::ZLIB)
target_compile_definitions(lattice_fuzz_targets PRIVATE LATTICE_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

# The other tests' samples are the seeds, and their stage checks an instance.
set(borrowed libs/uru/plasma/samples.cpp libs/uru/protocol/examples.cpp
  services/age/rules/describe.cpp services/age/rules/script.cpp services/age/rules/stage.cpp)
list(TRANSFORM borrowed PREPEND ${PROJECT_SOURCE_DIR}/tests/)
target_sources(lattice_fuzz_targets PRIVATE ${borrowed})
set_source_files_properties(${borrowed} PROPERTIES COMPILE_OPTIONS -w)

if(LATTICE_SANITIZE STREQUAL "fuzzer")
  add_executable(fuzz main.cpp)
  target_link_options(fuzz PRIVATE -fsanitize=fuzzer)
else()
  # Only compiled, since libFuzzer comes with Clang.
  add_library(fuzz OBJECT main.cpp)
endif()
target_link_libraries(fuzz PRIVATE lattice_fuzz_targets)
