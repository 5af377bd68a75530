#include "uru/plasma/net_message.h"

namespace lattice::plasma {
namespace {

ClassId class_of(const NetBody& body) {
  return std::visit([](const auto& alternative) { return alternative.kClass; }, body);
}

template <class... Body>
bool select_class(std::variant<Body...>& body, std::uint16_t index) {
  return ((Body::kClass.index == index && (body.template emplace<Body>(), true)) || ...);
}

void visit_fields(auto& message, auto& visit) {
  visit("header", message.header);
  std::visit([&](auto& body) { body.fields(body, visit); }, message.body);
}

}  // namespace

Result<NetMessage> decode_net_message(std::string_view bytes) {
  wire::Reader in(bytes);
  NetMessage message;
  std::uint16_t index = 0;
  in("class", index);
  if (!in.ok()) return in.status();
  if (!select_class(message.body, index)) {
    return Status::unsupported("unknown net message class 0x{:04X}", index);
  }
  in.field(class_name(message.body), [&] {
    visit_fields(message, in);
    in.expect_end();
  });
  return in.result(std::move(message));
}

std::string encode(const NetMessage& message) {
  std::string bytes;
  wire::Writer out(bytes);
  out.number(class_index(message.body));
  visit_fields(message, out);
  return bytes;
}

std::string to_json(const NetMessage& message) {
  wire::Dumper out;
  out.begin_object();
  out.key("class").text(class_name(message.body));
  visit_fields(message, out);
  out.end();
  return out.json();
}

std::uint16_t class_index(const NetBody& body) { return class_of(body).index; }
std::string_view class_name(const NetBody& body) { return class_of(body).name; }

}  // namespace lattice::plasma
