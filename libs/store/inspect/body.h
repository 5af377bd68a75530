#pragma once

#include <google/protobuf/message.h>

#include <string>

// Tells which member of its `oneof body` a message holds.
namespace lattice::inspect {

// Null if no member is set.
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
