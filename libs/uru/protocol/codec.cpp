#include "uru/protocol/codec.h"

#include <stdexcept>

#include "proto/file.pb.h"
#include "proto/game.pb.h"
#include "uru/protocol/fields.h"
#include "uru/wire/formats.h"

namespace lattice::protocol {
namespace {

constexpr std::size_t kFileHeaderBytes = 8;
// The largest file request holds a name, and the largest reply a full manifest.
constexpr std::size_t kMaxFileRequestBytes = 536;
constexpr std::size_t kMaxFileReplyBytes = 28 + (2 << 20);

bool is_file_message(const Envelope& message) {
  return message.GetDescriptor()->file() == pb::file::Request::descriptor()->file();
}

// Reads a message's type and returns its field in the envelope, or null once `in` has failed.
template <class Number>
const Field* read_type(wire::Reader& in, const Envelope& message) {
  const std::uint32_t type = in.number<Number>();
  const Field* field = message.GetDescriptor()->FindFieldByNumber(static_cast<int>(type + 1));
  if (!field) in.fail(Status::unsupported("unknown message type {}", type));
  return in.ok() ? field : nullptr;
}

void read_message(wire::Reader& in, Envelope& message) {
  const Field* field = read_type<std::uint16_t>(in, message);
  if (field == nullptr) return;
  in.field(field->name(), [&] { read_fields(in, mutable_child(message, field)); });
}

void read_file_message(wire::Reader& in, Envelope& message) {
  const bool is_request = message.GetDescriptor() == pb::file::Request::descriptor();
  std::size_t size = 0;
  in.field("size", [&] {
    size = in.count<std::uint32_t>(is_request ? kMaxFileRequestBytes : kMaxFileReplyBytes);
    if (size < kFileHeaderBytes) in.fail("smaller than the header");
  });
  const Field* field = read_type<std::uint32_t>(in, message);
  if (field == nullptr) return;
  in.field(field->name(), [&] {
    read_within(in, in.take(size - kFileHeaderBytes),
                [&](wire::Reader& body) { read_fields(body, mutable_child(message, field)); });
  });
}

}  // namespace

Decoded decode(std::string_view bytes, Envelope& message) {
  message.Clear();
  wire::Reader in(bytes);
  if (is_file_message(message)) {
    read_file_message(in, message);
  } else {
    read_message(in, message);
  }
  return Decoded::from(in);
}

void encode(const Envelope& message, std::string& out) {
  const Field* field = body_field(message);
  if (field == nullptr) throw std::invalid_argument(message.GetTypeName() + " has no body");
  const Message& body = message.GetReflection()->GetMessage(message, field);
  const int type = field->number() - 1;
  wire::Writer writer(out);
  if (!is_file_message(message)) {
    writer.count<std::uint16_t>(type);
    return write_fields(writer, body);
  }
  std::string fields;
  wire::Writer inner(fields);
  write_fields(inner, body);
  writer.count<std::uint32_t>(kFileHeaderBytes + fields.size());
  writer.count<std::uint32_t>(type);
  writer.bytes(fields);
}

std::string_view name_of(const Envelope& message) {
  const Field* field = body_field(message);
  return field == nullptr ? std::string_view("nothing") : field->name();
}

std::optional<std::uint32_t> transaction_of(const Envelope& message) {
  const Field* transaction = field_in_body(message, "transaction");
  if (transaction == nullptr) return std::nullopt;
  const Message& body = body_of(message);
  return body.GetReflection()->GetUInt32(body, transaction);
}

bool set_transaction(Envelope& message, std::uint32_t transaction) {
  const Field* target = field_in_body(message, "transaction");
  if (target == nullptr) return false;
  Message& body = mutable_child(message, body_field(message));
  body.GetReflection()->SetUInt32(&body, target, transaction);
  return true;
}

void append_propagate_buffer(std::string_view net_message, std::string& out) {
  wire::Writer writer(out);
  writer.number<std::uint16_t>(pb::game::Reply::kPropagateBufferFieldNumber - 1);
  writer.number<std::uint32_t>(wire::Reader(net_message).number<std::uint16_t>());
  wire::Sized<std::uint32_t>{}.write(writer, net_message);
}

}  // namespace lattice::protocol
