lattice_test(games lattice_games)
