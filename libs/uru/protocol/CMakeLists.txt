lattice_library(protocol
  PUBLIC lattice_crypto lattice_proto_auth lattice_proto_file lattice_proto_game
    lattice_proto_gatekeeper
  PRIVATE lattice_wire)
