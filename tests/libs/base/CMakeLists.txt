lattice_test(base lattice_base)
