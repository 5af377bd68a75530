lattice_library(sdl PUBLIC lattice_plasma PRIVATE lattice_crypto)
