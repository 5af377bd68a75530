# One target for each file, lattice_proto_<name>, so that a user builds only what it imports.
set(generated ${PROJECT_BINARY_DIR}/generated)
file(MAKE_DIRECTORY ${generated})
file(GLOB protos CONFIGURE_DEPENDS *.proto)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${protos})

foreach(proto IN LISTS protos)
  get_filename_component(name ${proto} NAME_WE)
  add_custom_command(
    OUTPUT ${generated}/proto/${name}.pb.cc ${generated}/proto/${name}.pb.h
    COMMAND protobuf::protoc -I ${PROJECT_SOURCE_DIR} --cpp_out ${generated} ${proto}
    DEPENDS ${proto})
  add_library(lattice_proto_${name} STATIC ${generated}/proto/${name}.pb.cc)
  target_include_directories(lattice_proto_${name} SYSTEM PUBLIC ${generated})
  target_link_libraries(lattice_proto_${name} PUBLIC protobuf::libprotobuf)

  file(STRINGS ${proto} imports REGEX "^import \"proto/")
  list(FILTER imports INCLUDE REGEX "proto/")
  list(TRANSFORM imports REPLACE "^.*proto/([a-z_]+)\\.proto.*$" "lattice_proto_\\1")
  target_link_libraries(lattice_proto_${name} PUBLIC ${imports})
endforeach()
