lattice_test(client lattice_client)
