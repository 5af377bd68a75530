lattice_library(monitor
  PUBLIC lattice_content lattice_proto_monitor
  PRIVATE lattice_crypto ${PROMETHEUS_LIBRARY})
