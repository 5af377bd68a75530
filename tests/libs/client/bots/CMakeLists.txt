lattice_test(bots lattice_bots lattice_client)
target_sources(bots_test PRIVATE ../client/loopback_peer.cpp)
