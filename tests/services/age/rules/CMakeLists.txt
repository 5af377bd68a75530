lattice_test(age_rules lattice_age_inspect lattice_gateway lattice_recording)

# The property test damages a sample of every class.
set(plasma_tests ${PROJECT_SOURCE_DIR}/tests/libs/uru/plasma)
target_sources(age_rules_test PRIVATE ${plasma_tests}/samples.cpp)
target_include_directories(age_rules_test PRIVATE ${plasma_tests})
