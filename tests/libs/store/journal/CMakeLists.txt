lattice_test(journal lattice_journal)
