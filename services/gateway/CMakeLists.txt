lattice_library(gateway
  PUBLIC lattice_loop lattice_protocol lattice_settings
  PRIVATE lattice_bus lattice_plasma lattice_proto_age lattice_proto_session)
