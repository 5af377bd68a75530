lattice_library(plasma PUBLIC lattice_wire PRIVATE ZLIB::ZLIB)
