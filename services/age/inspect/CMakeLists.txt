lattice_library(age_inspect PUBLIC lattice_age_host lattice_inspect PRIVATE lattice_json ZLIB::ZLIB)
