lattice_library(games
  PUBLIC lattice_wire lattice_proto_game_manager lattice_proto_game_store
  PRIVATE lattice_admin_json)
