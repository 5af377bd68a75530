find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
include(GoogleTest)

# Test code is not what is measured, and builds faster unoptimized.
add_compile_options(-O0)

lattice_add_folders(support corpus libs services end_to_end simulation fuzz)
