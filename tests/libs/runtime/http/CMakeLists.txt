lattice_test(http lattice_http)
