// The OpenAPI description follows from the routes, and from their messages with the comments that
// those have in the .proto files.

#include <google/protobuf/descriptor.pb.h>
#include <nlohmann/json.hpp>

#include <algorithm>

#include "admin/api/embedded.h"
#include "admin/api/routes.h"
#include "base/text.h"

namespace lattice::admin {
namespace {

namespace protobuf = google::protobuf;
using Json = nlohmann::ordered_json;
using Field = protobuf::FieldDescriptor;

class Describer {
 public:
  Describer() {
    protobuf::FileDescriptorSet files;
    files.ParseFromString(std::string(embedded_file("api.descriptors").value()));
    for (const protobuf::FileDescriptorProto& file : files.file()) commented_.BuildFile(file);
  }

  Json operation(const Route& route) {
    const protobuf::Descriptor& request = with_comments(route.request);
    Json described = {{"summary", route.summary}, {"operationId", operation_id(route)}};
    add_comment(request, described);
    if (route.method == "GET") {
      for (int at = 0; at < request.field_count(); ++at) {
        Json parameter = {{"name", request.field(at)->name()}, {"in", "query"}};
        add_comment(*request.field(at), parameter);
        if (std::ranges::count(route.required, request.field(at)->name()) != 0) {
          parameter["required"] = true;
        }
        parameter["schema"] = element_schema(*request.field(at));
        described["parameters"].push_back(parameter);
      }
    } else {
      Json schema = object_schema(request, {});
      schema.erase("required");
      for (const std::string& name : route.required) {
        schema["required"].push_back(name);
        Json& type = schema["properties"][name]["type"];
        if (type.is_array()) type = Json(type[0]);
      }
      schema["additionalProperties"] = false;
      described["requestBody"] = {{"required", true}, {"content", as_json(schema)}};
    }
    const protobuf::Descriptor& reply = with_comments(route.reply);
    described["responses"] = responses(
        as_json(route.fields.empty() ? reference(reply) : object_schema(reply, route.fields)));
    return described;
  }

  static Json responses(const Json& content) {
    return {{"200", {{"description", "Done."}, {"content", content}}},
            {"default", {{"$ref", "#/components/responses/Error"}}}};
  }

  Json components() {
    const Json error = object_schema(with_comments(pb::AdminReply()), {"error", "message"});
    return {
        {"securitySchemes",
         {{"token",
           {{"type", "http"}, {"scheme", "bearer"}, {"description", "admin_token of keys.toml"}}}}},
        {"responses",
         {{"Error", {{"description", "Refused, or failed."}, {"content", as_json(error)}}}}},
        {"schemas", schemas_}};
  }

 private:
  static Json as_json(const Json& schema) { return {{"application/json", {{"schema", schema}}}}; }

  static std::string operation_id(const Route& route) {
    std::string id =
        ascii_lower(route.method) + route.path.substr(std::string_view("/api/v1").size());
    std::ranges::replace(id, '/', '_');
    return id;
  }

  static void add_comment(const auto& declared, Json& schema) {
    protobuf::SourceLocation place;
    if (!declared.GetSourceLocation(&place)) return;
    std::erase(place.leading_comments, '\n');
    if (!place.leading_comments.empty()) schema["description"] = trim(place.leading_comments);
  }

  const protobuf::Descriptor& with_comments(const Message& message) const {
    return *commented_.FindMessageTypeByName(message.GetTypeName());
  }

  Json reference(const protobuf::Descriptor& message) {
    if (message.name() == "Json") return Json::object();
    if (!schemas_.contains(message.name())) {
      Json schema = object_schema(message, {});
      add_comment(message, schema);
      schemas_[message.name()] = schema;
    }
    return {{"$ref", "#/components/schemas/" + message.name()}};
  }

  Json element_schema(const Field& field) {
    switch (field.cpp_type()) {
      case Field::CPPTYPE_MESSAGE: return reference(*field.message_type());
      case Field::CPPTYPE_STRING: return {{"type", "string"}};
      case Field::CPPTYPE_BOOL: return {{"type", "boolean"}};
      case Field::CPPTYPE_DOUBLE: return {{"type", "number"}};
      case Field::CPPTYPE_ENUM: {
        Json schema = {{"type", "string"}};
        for (int at = 0; at < field.enum_type()->value_count(); ++at) {
          schema["enum"].push_back(field.enum_type()->value(at)->name());
        }
        return schema;
      }
      default: return {{"type", "integer"}, {"format", "int64"}, {"minimum", 0}};
    }
  }

  // An answer has all of its fields. Those that may be null are not called required, so that a
  // message can be part of a request too.
  Json object_schema(const protobuf::Descriptor& message, const std::vector<std::string>& fields) {
    Json properties = Json::object();
    Json required = Json::array();
    for (int at = 0; at < message.field_count(); ++at) {
      const Field& field = *message.field(at);
      if (!fields.empty() && std::ranges::count(fields, field.name()) == 0) continue;
      Json schema = element_schema(field);
      if (field.has_optional_keyword()) schema["type"] = Json::array({schema["type"], "null"});
      if (field.is_repeated()) schema = Json{{"type", "array"}, {"items", schema}};
      add_comment(field, schema);
      properties[field.name()] = schema;
      if (!field.has_optional_keyword()) required.push_back(field.name());
    }
    return {{"type", "object"}, {"properties", properties}, {"required", required}};
  }

  protobuf::DescriptorPool commented_;
  Json schemas_ = Json::object();
};

Json plain_operation(const char* id, const char* summary, const char* content_type) {
  return {{"summary", summary},
          {"operationId", id},
          {"responses", Describer::responses({{content_type, Json::object()}})}};
}

}  // namespace

std::string openapi_description() {
  Describer describer;
  Json paths = Json::object();
  for (const Route& route : routes()) {
    paths[route.path][ascii_lower(route.method)] = describer.operation(route);
  }
  const auto get = [&](std::string_view path) -> Json& { return paths[std::string(path)]["get"]; };
  get(kMetricsPath) =
      plain_operation("get_metrics", "All services' metrics, for Prometheus", "text/plain");
  get(kOpenApiPath) = plain_operation("get_openapi", "This description", "application/json");
  get("/welcome") = plain_operation("get_public_welcome", "The launcher's text", "text/plain");
  get("/status") = plain_operation("get_public_status", "The same as JSON: online and welcome",
                                   "application/json");
  for (const char* path : {"/welcome", "/status"}) get(path)["security"] = Json::array();

  const Json description = {{"openapi", "3.1.0"},
                            {"info", {{"title", "Lattice admin API"}, {"version", "1"}}},
                            {"security", Json::array({Json{{"token", Json::array()}}})},
                            {"paths", paths},
                            {"components", describer.components()}};
  return description.dump(2) + "\n";
}

}  // namespace lattice::admin
