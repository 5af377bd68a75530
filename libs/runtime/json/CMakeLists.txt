lattice_library(admin_json
  PUBLIC lattice_base lattice_proto_inspect
  PRIVATE nlohmann_json::nlohmann_json)
