# Making keys is the slow part of a shard's start, so the tests share one set.
set(keys ${CMAKE_CURRENT_BINARY_DIR}/keys.toml)
add_custom_command(OUTPUT ${keys} DEPENDS lattice
  COMMAND ${CMAKE_COMMAND} -E rm -f ${keys}
  COMMAND lattice keys --keys ${keys})

lattice_test(end_to_end lattice_age_host lattice_recording lattice_vault_rules
  lattice_bus lattice_client lattice_http lattice_journal lattice_settings
  PkgConfig::ZMQ)
target_sources(end_to_end_test PRIVATE ${keys})
add_dependencies(end_to_end_test lattice)
target_compile_definitions(end_to_end_test PRIVATE
  CMAKE_PROGRAM="${CMAKE_COMMAND}"
  LATTICE_CLI_BUILD_DIR="${PROJECT_BINARY_DIR}/services/cli"
  LATTICE_PROGRAM="$<TARGET_FILE:lattice>"
  LATTICE_SANITIZE="${LATTICE_SANITIZE}"
  LATTICE_TEST_KEYS="${keys}")
