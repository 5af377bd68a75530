lattice_library(cli
  PUBLIC lattice_process
  PRIVATE lattice_admin lattice_age lattice_age_inspect lattice_client lattice_gateway lattice_import
    lattice_vault_inspect CLI11::CLI11)

add_executable(lattice main.cpp)
target_link_libraries(lattice PRIVATE lattice_cli)
target_compile_definitions(lattice PRIVATE LATTICE_VERSION="${PROJECT_VERSION}")
target_compile_options(lattice PRIVATE ${LATTICE_WARNINGS})

include(${PROJECT_SOURCE_DIR}/cmake/install.cmake)
