#include "uru/plasma/creatable.h"

#include <fmt/core.h>

#include "base/assert.h"
#include "uru/plasma/class_table.h"
#include "uru/plasma/message.h"

namespace lattice::plasma {
namespace {

bool fits(Role actual, Role wanted) {
  return wanted == Role::kAny || actual == wanted ||
         (actual == Role::kCoopBrain && wanted == Role::kBrain);
}

// A Creatable accepts a class that is missing from the table, so that omission is caught here.
const ClassEntry& entry_of(const Creatable& value) {
  const ClassEntry* known = find_class(value.class_index());
  LATTICE_ASSERT(known != nullptr);
  return *known;
}

}  // namespace

LoadCloneMessage* Creatable::load_clone() {
  if (auto* avatar = get<LoadAvatarMessage>()) return avatar;
  return get<LoadCloneMessage>();
}

void Nested::read(wire::Reader& in, Creatable& value) const {
  value = {};
  const auto index = in.number<std::uint16_t>();
  if (!in.ok()) return;
  if (index == Creatable::kNullIndex) return require(in, may_be_null, "may not be null");
  const ClassEntry* known = find_class(index);
  if (!known) return in.fail(Status::unsupported("unknown class 0x{:04X}", index));
  if (!fits(known->role, role))
    return in.fail(fmt::format("{} does not belong here", known->id.name));
  in.field(known->id.name, [&] { known->read(in, value); });
}

void Nested::write(wire::Writer& out, const Creatable& value) const {
  out.number(value.class_index());
  if (value) entry_of(value).write(out, value);
}

void Nested::dump(wire::Dumper& out, const Creatable& value) const {
  if (!value) return out.null();
  out.begin_object();
  out.key("class").text(value.class_name());
  entry_of(value).dump(out, value);
  out.end();
}

Result<Creatable> decode_creatable(std::string_view bytes) {
  wire::Reader in(bytes);
  Creatable value;
  required(Role::kAny).read(in, value);
  in.field(value.class_name(), [&] { in.expect_end(); });
  return in.result(std::move(value));
}

std::string encode(const Creatable& creatable) { return wire::encode(creatable, Nested{}); }
std::string to_json(const Creatable& creatable) { return wire::to_json(creatable, Nested{}); }

std::optional<std::uint16_t> find_class_index(std::string_view name) {
  for (const ClassEntry& known : class_table()) {
    if (known.id.name == name) return known.id.index;
  }
  return std::nullopt;
}

}  // namespace lattice::plasma
