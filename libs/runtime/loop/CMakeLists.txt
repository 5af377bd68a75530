lattice_library(loop PUBLIC lattice_base)
