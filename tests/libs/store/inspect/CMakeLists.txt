lattice_test(inspect lattice_inspect)
