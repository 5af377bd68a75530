lattice_library(age_rules
  PUBLIC lattice_games lattice_plasma lattice_sdl lattice_proto_age
  PRIVATE lattice_proto_wire)
