#include "base/text.h"
#include "uru/protocol/fields.h"

namespace lattice::protocol {
namespace {

using std::uint16_t;
using std::uint32_t;

constexpr std::size_t kMaxCapabilityBytes = 1 << 20;

void expect_nul(wire::Reader& in) {
  if (in.number<uint16_t>() != 0) in.fail("a NUL is missing");
}

uint32_t read_capabilities(wire::Reader& in) {
  uint32_t bits = 0;
  read_within(in, in.take(in.count<uint32_t>(kMaxCapabilityBytes)), [&](wire::Reader& vector) {
    if (vector.number<uint32_t>() > 0) bits = vector.number<uint32_t>();
    vector.take(vector.remaining());
  });
  return bits;
}

uint32_t read_number(wire::Reader& in, pb::Layout layout) {
  if (layout == pb::LAYOUT_CAPABILITIES) return read_capabilities(in);
  if (layout != pb::LAYOUT_SPLIT) return in.number<uint32_t>();
  const uint32_t high = in.number<uint16_t>();
  const uint32_t low = in.number<uint16_t>();
  expect_nul(in);
  return high << 16 | low;
}

std::string read_terminated_units(wire::Reader& in, std::size_t max) {
  std::string units;
  wire::Writer out(units);
  while (const auto unit = in.number<uint16_t>()) {
    if (units.size() == max * kUnitBytes) in.fail("the text is over its limit");
    out.number(unit);
  }
  return units;
}

std::string read_sized_units(wire::Reader& in, std::size_t max) {
  const std::size_t bytes = in.count<uint32_t>((max + 1) * kUnitBytes);
  if (bytes == 0 || bytes % kUnitBytes != 0) in.fail("the text's size is zero or odd");
  std::string units(in.take(bytes - kUnitBytes));
  expect_nul(in);
  return units;
}

// Keeps one unit more than fits, which tells whether the cut would split a surrogate pair.
std::string read_counted_units(wire::Reader& in, const Field* field) {
  const std::size_t longest = field->options().GetExtension(pb::malformed_above);
  const std::size_t units = in.count<uint16_t>(longest > 0 ? longest : UINT16_MAX);
  return std::string(in.take(units * kUnitBytes).substr(0, (max_of(field) + 1) * kUnitBytes));
}

std::string read_units(wire::Reader& in, const Field* field) {
  const std::size_t max = max_of(field);
  switch (layout_of(field)) {
    case pb::LAYOUT_PADDED:
      return std::string(in.take((max + 1) * kUnitBytes).substr(0, max * kUnitBytes));
    case pb::LAYOUT_TERMINATED: return read_terminated_units(in, max);
    case pb::LAYOUT_SIZED: return read_sized_units(in, max);
    default: return read_counted_units(in, field);
  }
}

std::string read_bytes(wire::Reader& in, const Field* field) {
  const std::size_t fixed = size_of(field);
  return std::string(in.take(fixed > 0 ? fixed : in.count<uint32_t>(max_of(field))));
}

void read_sized_message(wire::Reader& in, Message& parent, const Field* field) {
  const std::string_view bytes = in.take(in.count<uint32_t>(max_of(field)));
  if (bytes.empty()) return;
  read_within(in, bytes, [&](auto& inner) { read_fields(inner, mutable_child(parent, field)); });
}

void read_single(wire::Reader& in, Message& message, const Field* field) {
  const auto& access = *message.GetReflection();
  switch (field->type()) {
    case Field::TYPE_UINT32:
      return access.SetUInt32(&message, field, read_number(in, layout_of(field)));
    case Field::TYPE_INT32: return access.SetInt32(&message, field, in.number<std::int32_t>());
    case Field::TYPE_ENUM: return access.SetEnumValue(&message, field, in.number<std::int32_t>());
    case Field::TYPE_BOOL:
      return access.SetBool(&message, field,
                            layout_of(field) == pb::LAYOUT_WIDE ? in.number<uint32_t>() != 0
                                                                : in.number<std::uint8_t>() != 0);
    case Field::TYPE_STRING:
      return access.SetString(&message, field,
                              fitted(utf16le_to_utf8(read_units(in, field)), field));
    case Field::TYPE_BYTES: return access.SetString(&message, field, read_bytes(in, field));
    default: return read_sized_message(in, message, field);
  }
}

void read_element(wire::Reader& in, Message& message, const Field* field) {
  if (field->type() == Field::TYPE_MESSAGE) {
    read_fields(in, *message.GetReflection()->AddMessage(&message, field));
  } else {
    message.GetReflection()->AddUInt32(&message, field, in.number<uint32_t>());
  }
}

void read_plain_list(wire::Reader& in, Message& message, const Field* field) {
  for (std::size_t left = in.count<uint32_t>(max_of(field)); left > 0 && in.ok();) {
    const std::size_t start = in.position();
    read_element(in, message, field);
    // The elements are all of one size, so the first tells how much to wait for.
    const std::size_t rest = --left * (in.position() - start);
    if (rest > in.remaining()) in.take(rest);
  }
}

void read_sized_list(wire::Reader& in, Message& message, const Field* field) {
  std::size_t left = in.count<uint32_t>(max_of(field));
  read_within(in, in.take(in.count<uint32_t>(max_of(field))), [&](wire::Reader& inner) {
    for (; left > 0 && inner.ok(); --left) read_element(inner, message, field);
  });
}

void read_unit_list(wire::Reader& in, Message& message, const Field* field) {
  const std::string_view bytes = in.take(in.count<uint32_t>(max_of(field)) * kUnitBytes);
  // Servers write an empty list as no units, or as only NULs.
  if (bytes.size() <= 2 * kUnitBytes) return;
  read_within(in, bytes, [&](wire::Reader& inner) {
    while (inner.ok() && inner.remaining() > kUnitBytes) read_element(inner, message, field);
    expect_nul(inner);
  });
}

void read_field(wire::Reader& in, Message& message, const Field* field) {
  if (!field->is_repeated()) return read_single(in, message, field);
  switch (layout_of(field)) {
    case pb::LAYOUT_SIZED: return read_sized_list(in, message, field);
    case pb::LAYOUT_UNIT_LIST: return read_unit_list(in, message, field);
    default: return read_plain_list(in, message, field);
  }
}

}  // namespace

void read_fields(wire::Reader& in, Message& message) {
  const auto& type = *message.GetDescriptor();
  std::uint64_t present = ~std::uint64_t{0};
  if (is_masked(message)) {
    present = in.number<std::uint64_t>();
    if (present >> type.field_count() != 0) in.fail("the mask names an unknown field");
  }
  for (int i = 0; i < type.field_count(); ++i) {
    const Field* field = type.field(i);
    if (present & mask_bit(field)) in.field(field->name(), [&] { read_field(in, message, field); });
  }
}

}  // namespace lattice::protocol
