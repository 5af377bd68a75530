lattice_library(test_support PUBLIC lattice_base GTest::gmock rapidcheck)
target_compile_definitions(lattice_test_support PRIVATE LATTICE_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
