lattice_test(crypto lattice_crypto)
