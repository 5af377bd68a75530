#include <algorithm>

#include "base/text.h"
#include "uru/protocol/fields.h"
#include "uru/wire/formats.h"

namespace lattice::protocol {
namespace {

using std::uint16_t;
using std::uint32_t;

constexpr uint16_t kNul = 0;
constexpr wire::Sized<uint32_t> kSized;

// Writes exactly `size` bytes, cut or filled with zeroes.
void write_fixed(wire::Writer& out, std::string bytes, std::size_t size) {
  bytes.resize(size);
  out.bytes(bytes);
}

// A client that does not know this message skips its type and takes the size, 37, for the type
// of a download chunk. The padding completes a chunk that belongs to no transaction.
void write_capabilities(wire::Writer& out, uint32_t bits) {
  constexpr uint32_t kSizeAndChunkType = 37;
  constexpr uint32_t kVectorWords = 1;
  constexpr std::size_t kRestOfChunkHeader = 6;
  constexpr std::size_t kChunkBytes = 19;
  out.number(kSizeAndChunkType);
  out.number(kVectorWords);
  out.number(bits);
  write_fixed(out, {}, kRestOfChunkHeader);
  kSized.write(out, std::string(kChunkBytes, '\0'));
}

void write_number(wire::Writer& out, uint32_t value, pb::Layout layout) {
  if (layout == pb::LAYOUT_CAPABILITIES) return write_capabilities(out, value);
  if (layout != pb::LAYOUT_SPLIT) return out.number(value);
  out.number(static_cast<uint16_t>(value >> 16));
  out.number(static_cast<uint16_t>(value));
  out.number(kNul);
}

void write_text(wire::Writer& out, std::string_view text, const Field* field) {
  const std::size_t max = max_of(field);
  const std::string units = utf8_to_utf16le(fitted(text, field));
  switch (layout_of(field)) {
    case pb::LAYOUT_PADDED: return write_fixed(out, units, (max + 1) * kUnitBytes);
    case pb::LAYOUT_SIZED: out.count<uint32_t>(units.size() + kUnitBytes); [[fallthrough]];
    case pb::LAYOUT_TERMINATED: out.bytes(units); return out.number(kNul);
    default: out.count<uint16_t>(units.size() / kUnitBytes); return out.bytes(units);
  }
}

void write_sized_message(wire::Writer& out, const Message& parent, const Field* field) {
  const auto& access = *parent.GetReflection();
  std::string bytes;
  wire::Writer inner(bytes);
  if (access.HasField(parent, field)) write_fields(inner, access.GetMessage(parent, field));
  kSized.write(out, bytes);
}

void write_single(wire::Writer& out, const Message& message, const Field* field) {
  const auto& access = *message.GetReflection();
  std::string scratch;
  switch (field->type()) {
    case Field::TYPE_UINT32:
      return write_number(out, access.GetUInt32(message, field), layout_of(field));
    case Field::TYPE_INT32: return out.number(access.GetInt32(message, field));
    case Field::TYPE_ENUM: return out.number(access.GetEnumValue(message, field));
    case Field::TYPE_BOOL:
      if (layout_of(field) != pb::LAYOUT_WIDE) return out.number(access.GetBool(message, field));
      return out.number<uint32_t>(access.GetBool(message, field));
    case Field::TYPE_STRING:
      return write_text(out, access.GetStringReference(message, field, &scratch), field);
    case Field::TYPE_BYTES: {
      const std::string& bytes = access.GetStringReference(message, field, &scratch);
      return size_of(field) > 0 ? write_fixed(out, bytes, size_of(field))
                                : kSized.write(out, bytes);
    }
    default: return write_sized_message(out, message, field);
  }
}

void write_list(wire::Writer& out, const Message& message, const Field* field) {
  const auto& access = *message.GetReflection();
  const int count = std::min(access.FieldSize(message, field), static_cast<int>(max_of(field)));
  std::string elements;
  wire::Writer inner(elements);
  for (int i = 0; i < count; ++i) {
    if (field->type() == Field::TYPE_MESSAGE) {
      write_fields(inner, access.GetRepeatedMessage(message, field, i));
    } else {
      inner.number(access.GetRepeatedUInt32(message, field, i));
    }
  }

  if (layout_of(field) == pb::LAYOUT_UNIT_LIST) {
    // The client misreads a list that is only its NUL.
    if (count > 0) inner.number(kNul);
    out.count<uint32_t>(elements.size() / kUnitBytes);
  } else {
    out.count<uint32_t>(count);
    if (layout_of(field) == pb::LAYOUT_SIZED) out.count<uint32_t>(elements.size());
  }
  out.bytes(elements);
}

}  // namespace

void write_fields(wire::Writer& out, const Message& message) {
  const auto& type = *message.GetDescriptor();
  std::uint64_t present = ~std::uint64_t{0};
  if (is_masked(message)) {
    present = 0;
    for (int i = 0; i < type.field_count(); ++i) {
      const Field* field = type.field(i);
      if (message.GetReflection()->HasField(message, field)) present |= mask_bit(field);
    }
    out.number(present);
  }
  for (int i = 0; i < type.field_count(); ++i) {
    const Field* field = type.field(i);
    if (!(present & mask_bit(field))) continue;
    if (field->is_repeated()) {
      write_list(out, message, field);
    } else {
      write_single(out, message, field);
    }
  }
}

}  // namespace lattice::protocol
