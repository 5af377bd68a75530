lattice_library(admin
  PUBLIC lattice_process
  PRIVATE lattice_age_inspect lattice_vault_inspect nlohmann_json::nlohmann_json)
target_compile_definitions(lattice_admin PRIVATE LATTICE_VERSION="${PROJECT_VERSION}")

# The console's files, and the API's messages with their comments.
set(descriptors ${CMAKE_CURRENT_BINARY_DIR}/api.descriptors)
file(GLOB protos ${PROJECT_SOURCE_DIR}/proto/*.proto)
add_custom_command(OUTPUT ${descriptors} DEPENDS ${protos}
  COMMAND protobuf::protoc -I ${PROJECT_SOURCE_DIR} --include_imports --include_source_info
    --descriptor_set_out ${descriptors} ${PROJECT_SOURCE_DIR}/proto/inspect.proto)
file(GLOB console CONFIGURE_DEPENDS console/*)
include(${PROJECT_SOURCE_DIR}/cmake/embed.cmake)
lattice_embed(lattice_admin ${descriptors} ${console})
