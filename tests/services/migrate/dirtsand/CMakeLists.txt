lattice_test(dirtsand lattice_dirtsand ZLIB::ZLIB)
