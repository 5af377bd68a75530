#pragma once

#include <google/protobuf/descriptor.h>
#include <google/protobuf/message.h>

#include "base/text.h"
#include "proto/wire.pb.h"
#include "uru/wire/reader.h"
#include "uru/wire/writer.h"

// The walk over a message's fields that proto/wire.proto describes. Private to this library.
namespace lattice::protocol {

using Field = google::protobuf::FieldDescriptor;
using google::protobuf::Message;

inline constexpr std::size_t kUnitBytes = 2;

inline pb::Layout layout_of(const Field* field) {
  return field->options().GetExtension(pb::layout);
}
inline std::size_t max_of(const Field* field) { return field->options().GetExtension(pb::max); }
inline std::size_t size_of(const Field* field) { return field->options().GetExtension(pb::size); }

// Cuts `text` to what a string field holds. Clients end it at a NUL unless it comes with its size.
inline std::string fitted(std::string_view text, const Field* field) {
  if (layout_of(field) != pb::LAYOUT_SIZED) text = text.substr(0, text.find('\0'));
  // No text has more units than bytes.
  return text.size() <= max_of(field) ? std::string(text) : truncate_utf16(text, max_of(field));
}

inline bool is_masked(const Message& message) {
  return message.GetDescriptor()->options().GetExtension(pb::masked);
}
inline std::uint64_t mask_bit(const Field* field) {
  return std::uint64_t{1} << (field->number() - 1);
}

// The field of a Request or Reply that is set, or null.
inline const Field* body_field(const Message& envelope) {
  return envelope.GetReflection()->GetOneofFieldDescriptor(envelope,
                                                           envelope.GetDescriptor()->oneof_decl(0));
}

// The field of that name inside an envelope's body, or null if either is missing.
inline const Field* field_in_body(const Message& envelope, const std::string& name) {
  const Field* body = body_field(envelope);
  return body == nullptr ? nullptr : body->message_type()->FindFieldByName(name);
}
inline const Message& body_of(const Message& envelope) {
  return envelope.GetReflection()->GetMessage(envelope, body_field(envelope));
}
inline Message& mutable_child(Message& parent, const Field* field) {
  return *parent.GetReflection()->MutableMessage(&parent, field);
}

void read_fields(wire::Reader& in, Message& message);
void write_fields(wire::Writer& out, const Message& message);

// Runs `read` on `bytes`, which `outer` has just yielded and which it must use up. Running out of
// them is malformed, because no more will come.
template <class Read>
void read_within(wire::Reader& outer, std::string_view bytes, Read&& read) {
  if (!outer.ok()) return;
  wire::Reader inner(bytes);
  read(inner);
  inner.expect_end();
  if (!inner.ok()) outer.fail(inner.status());
}

}  // namespace lattice::protocol
