lattice_library(content PUBLIC lattice_sdl PRIVATE OpenSSL::Crypto ZLIB::ZLIB)
