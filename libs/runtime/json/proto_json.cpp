#include "runtime/json/proto_json.h"

#include <nlohmann/json.hpp>

#include <algorithm>

#include "base/text.h"
#include "proto/inspect.pb.h"

namespace lattice::proto_json {
namespace {

using Json = nlohmann::ordered_json;
using Message = google::protobuf::Message;
using Field = google::protobuf::FieldDescriptor;

// Deeper than any request or reply. The parser copes with more, but copying a value recurses.
constexpr int kMaxDepth = 64;

std::string text_of(const Json& json, int indent = -1, bool ascii = true) {
  return json.dump(indent, ' ', ascii, Json::error_handler_t::replace);
}

Json write(const Message& message, const std::vector<std::string>& fields = {});

// `at` is -1 unless the field is repeated.
Json write_value(const Message& message, const Field* field, int at) {
  const auto& access = *message.GetReflection();
  const auto pick = [&](auto single, auto repeated) {
    return at < 0 ? (access.*single)(message, field) : (access.*repeated)(message, field, at);
  };
  using Access = google::protobuf::Reflection;
  switch (field->cpp_type()) {
    case Field::CPPTYPE_BOOL: return pick(&Access::GetBool, &Access::GetRepeatedBool);
    case Field::CPPTYPE_UINT32: return pick(&Access::GetUInt32, &Access::GetRepeatedUInt32);
    case Field::CPPTYPE_UINT64: return pick(&Access::GetUInt64, &Access::GetRepeatedUInt64);
    case Field::CPPTYPE_DOUBLE: return pick(&Access::GetDouble, &Access::GetRepeatedDouble);
    case Field::CPPTYPE_STRING: return pick(&Access::GetString, &Access::GetRepeatedString);
    case Field::CPPTYPE_ENUM: return pick(&Access::GetEnum, &Access::GetRepeatedEnum)->name();
    case Field::CPPTYPE_MESSAGE:
      return write(at < 0 ? access.GetMessage(message, field)
                          : access.GetRepeatedMessage(message, field, at));
    default: throw Failure::unsupported("the admin API has no type for " + field->full_name());
  }
}

Json write(const Message& message, const std::vector<std::string>& fields) {
  if (message.GetDescriptor() == pb::Json::descriptor()) {
    const std::string& text = static_cast<const pb::Json&>(message).text();
    return text.empty() ? Json() : Json::parse(text);
  }
  const auto& access = *message.GetReflection();
  Json object = Json::object();
  for (int index = 0; index < message.GetDescriptor()->field_count(); ++index) {
    const Field* field = message.GetDescriptor()->field(index);
    if (!fields.empty() && std::ranges::count(fields, field->name()) == 0) continue;
    Json& value = object[field->name()];
    if (field->is_repeated()) {
      value = Json::array();
      for (int at = 0; at < access.FieldSize(message, field); ++at) {
        value.push_back(write_value(message, field, at));
      }
    } else if (!field->has_presence() || access.HasField(message, field)) {
      value = write_value(message, field, -1);
    }
  }
  return object;
}

Status read(const Json& json, UnknownFields unknown, Message& message);

Status read_value(const Json& json, UnknownFields unknown, Message& message, const Field* field) {
  const auto& access = *message.GetReflection();
  const auto put = [&](auto set, auto add, auto value) {
    (access.*(field->is_repeated() ? add : set))(&message, field, std::move(value));
    return Status();
  };
  using Access = google::protobuf::Reflection;
  switch (field->cpp_type()) {
    case Field::CPPTYPE_BOOL:
      if (!json.is_boolean()) return Status::invalid("it must be true or false");
      return put(&Access::SetBool, &Access::AddBool, json.get<bool>());
    case Field::CPPTYPE_UINT32:
      if (!json.is_number_unsigned() || json.get<std::uint64_t>() > UINT32_MAX) {
        return Status::invalid("it must be a whole number from 0 to {}", UINT32_MAX);
      }
      return put(&Access::SetUInt32, &Access::AddUInt32, json.get<std::uint32_t>());
    case Field::CPPTYPE_UINT64:
      if (!json.is_number_unsigned())
        return Status::invalid("it must be a whole number, 0 or more");
      return put(&Access::SetUInt64, &Access::AddUInt64, json.get<std::uint64_t>());
    case Field::CPPTYPE_DOUBLE:
      if (!json.is_number()) return Status::invalid("it must be a number");
      return put(&Access::SetDouble, &Access::AddDouble, json.get<double>());
    case Field::CPPTYPE_STRING:
      // Numbers and booleans count as text, so that a KI number or a value needs no quotes.
      if (json.is_structured()) return Status::invalid("it must be text");
      return put(&Access::SetString, &Access::AddString,
                 json.is_string() ? json.get<std::string>() : text_of(json));
    case Field::CPPTYPE_ENUM: {
      const auto* value =
          json.is_string() ? field->enum_type()->FindValueByName(json.get<std::string>()) : nullptr;
      if (value != nullptr) return put(&Access::SetEnum, &Access::AddEnum, value);
      if (json.is_string() && unknown == UnknownFields::kSkip) return {};
      return Status::invalid("it must be a name like {}", field->enum_type()->value(0)->name());
    }
    case Field::CPPTYPE_MESSAGE:
      return read(json, unknown,
                  field->is_repeated() ? *access.AddMessage(&message, field)
                                       : *access.MutableMessage(&message, field));
    default: throw Failure::unsupported("the admin API has no type for " + field->full_name());
  }
}

Status read(const Json& json, UnknownFields unknown, Message& message) {
  if (message.GetDescriptor() == pb::Json::descriptor()) {
    static_cast<pb::Json&>(message).set_text(text_of(json, -1, false));
    return {};
  }
  if (!json.is_object()) return Status::invalid("it must be an object");
  for (auto member = json.begin(); member != json.end(); ++member) {
    const Field* field = message.GetDescriptor()->FindFieldByName(member.key());
    if (field == nullptr && unknown == UnknownFields::kRefuse) {
      return Status::invalid("there is no field \"{}\"", printable(member.key()));
    }
    if (field == nullptr || member->is_null()) continue;
    Status status;
    if (!field->is_repeated()) {
      status = read_value(*member, unknown, message, field);
    } else if (!member->is_array()) {
      status = Status::invalid("it must be an array");
    } else {
      for (auto element = member->begin(); status.ok() && element != member->end(); ++element) {
        status = read_value(*element, unknown, message, field);
      }
    }
    if (!status.ok()) return status.within(field->name());
  }
  return {};
}

Result<Json> parse(const std::string& text) {
  bool too_deep = false;
  const auto watch = [&](int depth, Json::parse_event_t, Json&) {
    return !(too_deep |= depth > kMaxDepth);
  };
  Json json = Json::parse(text, watch, /*allow_exceptions=*/false);
  if (too_deep) return Status::over_limit("it nests more than {} deep", kMaxDepth);
  if (json.is_discarded()) return Status::invalid("it is not JSON in UTF-8");
  return json;
}

}  // namespace

std::string to_json(const Message& message, const std::vector<std::string>& fields, int indent) {
  return text_of(write(message, fields), indent);
}

std::string field_json(const Message& message, const std::string& field) {
  return text_of(write(message, {field})[field], 2);
}

std::map<std::string, std::string> to_query(const Message& message) {
  std::vector<const Field*> fields;
  message.GetReflection()->ListFields(message, &fields);
  std::map<std::string, std::string> query;
  for (const Field* field : fields) {
    const Json value = write_value(message, field, -1);
    query[field->name()] = value.is_string() ? value.get<std::string>() : text_of(value);
  }
  return query;
}

Status from_json(const std::string& text, UnknownFields unknown, Message& message) {
  const Result<Json> json = parse(text);
  return json.ok() ? read(*json, unknown, message) : json.status();
}

Status from_query(const std::map<std::string, std::string>& query, Message& message) {
  Json object = Json::object();
  for (const auto& [name, text] : query) {
    if (!is_utf8(text)) return Status::invalid(printable(name) + ": it is not UTF-8");
    const Field* field = message.GetDescriptor()->FindFieldByName(name);
    const bool is_text = field == nullptr || field->cpp_type() == Field::CPPTYPE_STRING;
    const Result<Json> literal = parse(text);
    object[name] = !is_text && literal.ok() ? *literal : Json(text);
  }
  return read(object, UnknownFields::kRefuse, message);
}

std::vector<std::pair<std::string, std::string>> members_of(const std::string& object) {
  std::vector<std::pair<std::string, std::string>> members;
  const Result<Json> json = parse(object);
  if (!json.ok() || !json->is_object()) return members;
  for (auto member = json->begin(); member != json->end(); ++member) {
    members.emplace_back(member.key(), text_of(*member, -1, false));
  }
  return members;
}

}  // namespace lattice::proto_json
