lattice_library(http PUBLIC lattice_base PRIVATE Boost::headers PkgConfig::HTTPLIB ZLIB::ZLIB)
# The server's and the client's libraries are large, and have no header in common.
set_target_properties(lattice_http PROPERTIES UNITY_BUILD OFF)
