lattice_test(plasma lattice_plasma nlohmann_json::nlohmann_json)
