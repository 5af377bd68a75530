lattice_library(sdl PUBLIC lattice_plasma)
