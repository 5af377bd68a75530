lattice_test(wire lattice_wire)
