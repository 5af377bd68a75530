lattice_library(journal PUBLIC lattice_base PRIVATE ${ROCKSDB_LIBRARY} ZLIB::ZLIB)
