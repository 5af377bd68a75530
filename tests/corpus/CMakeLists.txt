add_subdirectory(recording)
lattice_test(corpus lattice_recording)
