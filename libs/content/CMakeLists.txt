lattice_library(content PUBLIC lattice_sdl)
