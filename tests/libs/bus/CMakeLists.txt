lattice_test(bus lattice_bus)
