lattice_test(content lattice_content nlohmann_json::nlohmann_json)
