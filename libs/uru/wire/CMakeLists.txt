lattice_library(wire PUBLIC lattice_base)
