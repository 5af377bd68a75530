lattice_add_folders(*)
