#include <fmt/core.h>
#include <google/protobuf/text_format.h>

#include <vector>

#include "base/text.h"
#include "base/uuid.h"
#include "uru/protocol/codec.h"
#include "uru/protocol/fields.h"

namespace lattice::protocol {
namespace {

constexpr std::size_t kShownUnits = 80;
constexpr std::size_t kShownBytes = 16;
constexpr int kShownElements = 4;

std::string dump_fields(const Message& message);

std::string dump_bytes(std::string_view bytes, const Field* field) {
  if (size_of(field) == Uuid::kSize) return Uuid::from_bytes(bytes).text();
  if (bytes.size() <= kShownBytes) return to_hex(bytes);
  return fmt::format("{}...({} bytes)", to_hex(bytes.substr(0, kShownBytes)), bytes.size());
}

std::string dump_text(std::string_view text) {
  const std::string shown = truncate_utf16(text, kShownUnits);
  return fmt::format("\"{}\"{}", printable(shown), shown.size() < text.size() ? "..." : "");
}

// `index` is -1 unless the field is repeated.
std::string dump_value(const Message& message, const Field* field, int index) {
  const auto& access = *message.GetReflection();
  if (field->options().GetExtension(pb::secret)) return "(secret)";
  if (field->type() == Field::TYPE_BYTES)
    return dump_bytes(access.GetString(message, field), field);
  if (field->type() == Field::TYPE_STRING) return dump_text(access.GetString(message, field));
  if (field->type() == Field::TYPE_MESSAGE) {
    return dump_fields(index < 0 ? access.GetMessage(message, field)
                                 : access.GetRepeatedMessage(message, field, index));
  }
  std::string text;
  google::protobuf::TextFormat::PrintFieldValueToString(message, field, index, &text);
  return text;
}

std::string dump_list(const Message& message, const Field* field) {
  const int count = message.GetReflection()->FieldSize(message, field);
  std::string text = "[";
  for (int i = 0; i < count && i < kShownElements; ++i) {
    text += (i > 0 ? " " : "") + dump_value(message, field, i);
  }
  if (count > kShownElements) text += fmt::format(" ...({} in all)", count);
  return text + "]";
}

std::string dump_fields(const Message& message) {
  std::vector<const Field*> fields;
  message.GetReflection()->ListFields(message, &fields);
  std::string text;
  for (const Field* field : fields) {
    const std::string value =
        field->is_repeated() ? dump_list(message, field) : dump_value(message, field, -1);
    text += fmt::format("{}{}={}", text.empty() ? "" : " ", field->name(), value);
  }
  return "{" + text + "}";
}

}  // namespace

std::string dump(const Envelope& message) {
  const Field* field = body_field(message);
  if (field == nullptr) return std::string(name_of(message));
  return field->name() + " " + dump_value(message, field, -1);
}

}  // namespace lattice::protocol
