lattice_library(cli
  PUBLIC lattice_settings
  PRIVATE lattice_age_inspect lattice_bots lattice_gateway lattice_http lattice_vault_inspect
  lattice_admin_json lattice_dirtsand lattice_vault_import CLI11::CLI11 nlohmann_json::nlohmann_json)
set_property(SOURCE main.cpp api/answers.cpp
  PROPERTY COMPILE_DEFINITIONS LATTICE_VERSION="${PROJECT_VERSION}")

# The console's files, and the API's messages with their comments.
set(descriptors ${CMAKE_CURRENT_BINARY_DIR}/api.descriptors)
file(GLOB protos ${PROJECT_SOURCE_DIR}/proto/*.proto)
add_custom_command(OUTPUT ${descriptors} DEPENDS ${protos}
  COMMAND protobuf::protoc -I ${PROJECT_SOURCE_DIR} --include_imports --include_source_info
    --descriptor_set_out ${descriptors} ${PROJECT_SOURCE_DIR}/proto/inspect.proto)
file(GLOB console CONFIGURE_DEPENDS console/*)
include(${PROJECT_SOURCE_DIR}/cmake/embed.cmake)
lattice_embed(lattice_cli ${descriptors} ${console})

# The sample age lies at the same place, seen from the program, before and after installation.
set(sample ${CMAKE_INSTALL_DATADIR}/lattice/sample)
target_compile_definitions(lattice_cli PRIVATE LATTICE_SAMPLE_DIR="../${sample}")
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/${CMAKE_INSTALL_DATADIR}/lattice)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/deploy/sample ${PROJECT_BINARY_DIR}/${sample} SYMBOLIC)

add_executable(lattice main.cpp)
target_link_libraries(lattice PRIVATE lattice_cli)
target_compile_options(lattice PRIVATE ${LATTICE_WARNINGS})

include(${PROJECT_SOURCE_DIR}/cmake/install.cmake)
