lattice_library(vault_host
  PUBLIC lattice_bus lattice_monitor lattice_pages lattice_settings lattice_vault_rules
  PRIVATE lattice_crypto lattice_inspect)
