lattice_library(crypto PUBLIC lattice_base PRIVATE lattice_wire OpenSSL::Crypto)
