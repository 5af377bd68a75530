lattice_library(bus
  PUBLIC lattice_base lattice_loop lattice_proto_stream PRIVATE lattice_wire PkgConfig::ZMQ)
