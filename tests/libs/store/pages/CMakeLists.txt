lattice_test(pages lattice_pages)
