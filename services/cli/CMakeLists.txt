lattice_library(cli
  PUBLIC lattice_settings
  PRIVATE lattice_age_host lattice_bots lattice_gateway lattice_vault_host CLI11::CLI11
  $<TARGET_NAME_IF_EXISTS:lattice_vault_import> $<TARGET_NAME_IF_EXISTS:lattice_dirtsand>
  nlohmann_json::nlohmann_json
  ${PROMETHEUS_LIBRARY})

# The sample age lies at the same place, seen from the program, before and after installation.
set(sample ${CMAKE_INSTALL_DATADIR}/lattice/sample)
target_compile_definitions(lattice_cli PRIVATE LATTICE_SAMPLE_DIR="../${sample}")
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/${CMAKE_INSTALL_DATADIR}/lattice)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/deploy/sample ${PROJECT_BINARY_DIR}/${sample} SYMBOLIC)

add_executable(lattice main.cpp)
target_link_libraries(lattice PRIVATE lattice_cli)
target_compile_definitions(lattice PRIVATE LATTICE_VERSION="${PROJECT_VERSION}")
target_compile_options(lattice PRIVATE ${LATTICE_WARNINGS})

include(${PROJECT_SOURCE_DIR}/cmake/install.cmake)
