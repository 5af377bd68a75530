lattice_library(process
  PUBLIC lattice_bus lattice_http lattice_journal lattice_json lattice_settings
  PRIVATE lattice_crypto lattice_monitor lattice_proto_content lattice_protocol)

# The sample age lies at the same place, seen from the program, before and after installation.
target_compile_definitions(lattice_process PRIVATE LATTICE_SAMPLE_DIR="../${LATTICE_SAMPLE_DIR}")
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/${CMAKE_INSTALL_DATADIR}/lattice)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/deploy/sample ${PROJECT_BINARY_DIR}/${LATTICE_SAMPLE_DIR} SYMBOLIC)
