lattice_test(plasma lattice_age_rules nlohmann_json::nlohmann_json)
