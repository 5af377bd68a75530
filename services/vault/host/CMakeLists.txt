lattice_library(vault_host
  PUBLIC lattice_bus lattice_http lattice_pages lattice_settings lattice_vault_rules
  PRIVATE nlohmann_json::nlohmann_json)
