lattice_library(wire PUBLIC lattice_base PRIVATE nlohmann_json::nlohmann_json)
