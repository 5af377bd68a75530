#include "fuzz/targets/mutation.h"

#include <google/protobuf/message.h>

#include <bit>

#include "base/text.h"

namespace lattice::fuzz {
namespace {

using Field = google::protobuf::FieldDescriptor;
using google::protobuf::Message;

// Mostly small, and otherwise at the edge of some width.
std::uint64_t any_number(Mutation& mutation) {
  const std::uint64_t small = mutation.random() % 9;
  return mutation.random() % 3 != 0 ? small
                                    : (std::uint64_t{128} << mutation.random() % 8 * 8) * 2 - small;
}

// `index` is -1 for a field that is not repeated, and the size for a new element.
void change(Message& message, const Field* field, int index, Mutation& mutation) {
  using Fields = google::protobuf::Reflection;
  const Fields& fields = *message.GetReflection();
  const bool is_new = index >= 0 && index == fields.FieldSize(message, field);
  const auto store = [&]<class T>(T value, auto set, auto add, auto set_at) {
    if (index < 0) return (fields.*set)(&message, field, value);
    is_new ? (fields.*add)(&message, field, value)
           : (fields.*set_at)(&message, field, index, value);
  };
  const std::uint64_t number = any_number(mutation);
  switch (field->cpp_type()) {
    case Field::CPPTYPE_MESSAGE:
      return mutate_field(index < 0 ? *fields.MutableMessage(&message, field)
                          : is_new  ? *fields.AddMessage(&message, field)
                                    : *fields.MutableRepeatedMessage(&message, field, index),
                          mutation);
    case Field::CPPTYPE_STRING: {
      std::string bytes = index < 0 ? fields.GetString(message, field)
                          : is_new  ? ""
                                    : fields.GetRepeatedString(message, field, index);
      mutation.change_bytes(bytes);
      if (field->type() == Field::TYPE_STRING) bytes = utf16_to_utf8(utf8_to_utf16(bytes));
      return store(bytes, &Fields::SetString, &Fields::AddString, &Fields::SetRepeatedString);
    }
    case Field::CPPTYPE_UINT64:
      return store(number, &Fields::SetUInt64, &Fields::AddUInt64, &Fields::SetRepeatedUInt64);
    case Field::CPPTYPE_UINT32:
      return store(static_cast<std::uint32_t>(number), &Fields::SetUInt32, &Fields::AddUInt32,
                   &Fields::SetRepeatedUInt32);
    case Field::CPPTYPE_INT32:
      return store(static_cast<std::int32_t>(number), &Fields::SetInt32, &Fields::AddInt32,
                   &Fields::SetRepeatedInt32);
    case Field::CPPTYPE_ENUM:
      return store(static_cast<int>(number), &Fields::SetEnumValue, &Fields::AddEnumValue,
                   &Fields::SetRepeatedEnumValue);
    case Field::CPPTYPE_BOOL:
      return store(number % 2 == 0, &Fields::SetBool, &Fields::AddBool, &Fields::SetRepeatedBool);
    case Field::CPPTYPE_DOUBLE:
      return store(std::bit_cast<double>(number), &Fields::SetDouble, &Fields::AddDouble,
                   &Fields::SetRepeatedDouble);
    default: return;
  }
}

}  // namespace

void mutate_field(Message& message, Mutation& mutation) {
  const auto& fields = *message.GetReflection();
  const auto below = [&](std::size_t limit) { return static_cast<int>(mutation.random() % limit); };
  const auto& type = *message.GetDescriptor();
  if (type.field_count() == 0) return;
  std::vector<const Field*> present;
  fields.ListFields(message, &present);
  // Mostly one that is there, which leads deeper.
  const Field* field = present.empty() || below(4) == 0 ? type.field(below(type.field_count()))
                                                        : present[below(present.size())];
  const int size = field->is_repeated() ? fields.FieldSize(message, field) : 0;
  if (below(10) == 0) {
    return size > 0 ? fields.RemoveLast(&message, field) : fields.ClearField(&message, field);
  }
  change(message, field, field->is_repeated() ? below(size + 1) : -1, mutation);
}

}  // namespace lattice::fuzz
