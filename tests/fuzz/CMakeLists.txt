add_subdirectory(targets)
lattice_test(fuzz lattice_fuzz_targets)
