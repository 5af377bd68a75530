lattice_test(sdl lattice_sdl)
