lattice_library(vault_rules
  PUBLIC lattice_journal lattice_proto_vault
  PRIVATE lattice_crypto lattice_protocol lattice_sdl)
