#pragma once

#include <google/protobuf/message.h>

#include <string>

// For messages that have a `oneof` named body.
namespace lattice::inspect {

// Null if none is set.
inline const google::protobuf::FieldDescriptor* body_field(
    const google::protobuf::Message& message) {
  return message.GetReflection()->GetOneofFieldDescriptor(
      message, message.GetDescriptor()->FindOneofByName("body"));
}

inline std::string kind_of(const google::protobuf::Message& message) {
  const auto* field = body_field(message);
  return field != nullptr ? field->name() : "unknown";
}

}  // namespace lattice::inspect
