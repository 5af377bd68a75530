lattice_library(dirtsand PUBLIC lattice_settings lattice_proto_node PRIVATE ZLIB::ZLIB)
