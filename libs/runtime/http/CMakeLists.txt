lattice_library(http PUBLIC lattice_base PRIVATE PkgConfig::HTTPLIB)
