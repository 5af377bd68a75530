#include "vault/host/admin_api.h"

#include <fmt/core.h>
#include <google/protobuf/util/json_util.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <array>
#include <charconv>

#include "base/text.h"
#include "crypto/hash.h"

namespace lattice::vault {
namespace {

namespace protobuf = google::protobuf;
using Json = nlohmann::ordered_json;

constexpr std::string_view kRowsPath = "/api/v1/rows";
constexpr std::size_t kMaxWelcomeBytes = 255;

struct Route {
  std::string_view method;
  std::string_view path;
  // Fields of AdminRequest and AdminReply.
  const char* request;
  const char* reply;
};

constexpr auto kRoutes = std::to_array<Route>({
    {"POST", "/api/v1/accounts", "add_account", "account"},
    {"POST", "/api/v1/accounts/password", "set_password", "account"},
    {"POST", "/api/v1/accounts/roles", "set_roles", "account"},
    {"POST", "/api/v1/logins", "restrict_logins", nullptr},
    {"GET", "/api/v1/instances", "list_instances", "instances"},
    {"GET", "/api/v1/descriptors", "get_descriptors", "descriptors"},
    {"GET", "/api/v1/shard-sdl", "get_shard_values", "variables"},
    {"POST", "/api/v1/shard-sdl", "set_shard_values", "variables"},
    {"GET", "/api/v1/workers", "list_workers", "workers"},
    {"POST", "/api/v1/workers/state", "set_worker_state", "workers"},
});

std::string text_of(const Json& json, int indent = -1) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace);
}

Json json_of(const protobuf::Message& message) {
  protobuf::util::JsonPrintOptions options;
  options.preserve_proto_field_names = true;
  options.always_print_primitive_fields = true;
  std::string text;
  const auto status = protobuf::util::MessageToJsonString(message, &text, options);
  if (!status.ok()) throw Failure("cannot write JSON: " + status.ToString());
  return Json::parse(text);
}

http::Response respond(int status, const Json& json) {
  return {status, text_of(json) + "\n", "application/json"};
}

http::Response refuse(int status, const std::string& error, const std::string& message) {
  return respond(status, {{"error", error}, {"message", message}});
}

std::string value_of(const std::map<std::string, std::string>& values, const std::string& name) {
  const auto found = values.find(name);
  return found == values.end() ? "" : found->second;
}

http::Response serve_rows(const http::Request& request, const AdminBackend& backend) {
  const auto prefix = from_hex(value_of(request.query, "prefix"));
  const auto from = from_hex(value_of(request.query, "from"));
  if (!prefix || !from) return refuse(400, "INVALID", "prefix and from must be hex digits");
  const std::string digits = value_of(request.query, "view");
  std::uint64_t view = 0;
  std::from_chars(digits.data(), digits.data() + digits.size(), view);
  pb::PageRequest wanted;
  wanted.set_prefix(*prefix);
  wanted.set_from(*from);
  wanted.set_view(view);
  wanted.set_open_view(value_of(request.query, "open_view") == "true");
  const pb::Page page = backend.read_store(value_of(request.query, "store"), wanted);
  if (!page.error().empty()) return refuse(404, "NOT_FOUND", page.error());
  return {200, page.SerializeAsString(), "application/x-protobuf"};
}

http::Response serve_route(const Route& route, const http::Request& request,
                           const AdminBackend& backend) {
  pb::AdminRequest admin;
  protobuf::Message* body = pb::AdminRequest::GetReflection()->MutableMessage(
      &admin, pb::AdminRequest::GetDescriptor()->FindFieldByName(route.request));
  const std::string json = request.method == "GET" ? text_of(request.query) : request.body;
  if (const auto status = protobuf::util::JsonStringToMessage(json, body); !status.ok()) {
    return refuse(400, "INVALID", "the request does not fit: " + status.message().as_string());
  }
  const pb::AdminReply reply = backend.administer(admin);
  if (reply.error() != pb::AdminReply::NONE) {
    const int status = reply.error() == pb::AdminReply::NOT_FOUND        ? 404
                       : reply.error() == pb::AdminReply::ALREADY_EXISTS ? 409
                                                                         : 400;
    return refuse(status, pb::AdminReply::Error_Name(reply.error()), reply.message());
  }
  Json shown = Json::object();
  if (route.reply != nullptr) shown[route.reply] = json_of(reply)[route.reply];
  return respond(200, shown);
}

}  // namespace

http::Response serve_status(const http::Request& request, const std::string& welcome) {
  if (request.method == "GET" && request.path == "/welcome") {
    std::string shown = welcome.substr(0, kMaxWelcomeBytes);
    while (!is_utf8(shown)) shown.pop_back();
    return {200, shown};
  }
  if (request.method == "GET" && request.path == "/status") {
    return respond(200, {{"online", true}, {"welcome", welcome}});
  }
  return refuse(404, "NOT_FOUND", "there is no such page");
}

http::Response serve_admin(const http::Request& request, const std::string& token,
                           const AdminBackend& backend) {
  // A browser never adds this header by itself, so other sites cannot make requests.
  if (!crypto::equal_in_constant_time(value_of(request.headers, "authorization"),
                                      "Bearer " + token)) {
    return refuse(401, "UNAUTHORIZED", "the token is wrong; give admin_token from keys.toml");
  }
  try {
    if (request.method == "GET" && request.path == kRowsPath) return serve_rows(request, backend);
    for (const Route& route : kRoutes) {
      if (route.method != request.method || route.path != request.path) continue;
      return serve_route(route, request, backend);
    }
  } catch (const Failure& failure) {
    return refuse(503, "UNAVAILABLE", failure.what());
  }
  return refuse(404, "NOT_FOUND", fmt::format("there is no {} {}", request.method, request.path));
}

http::Request to_http(const pb::AdminRequest& request) {
  const auto* field = pb::AdminRequest::GetDescriptor()->FindFieldByNumber(request.body_case());
  const Route& route = *std::ranges::find_if(
      kRoutes, [&](const Route& row) { return field->name() == row.request; });
  const Json body = json_of(pb::AdminRequest::GetReflection()->GetMessage(request, field));
  http::Request out{std::string(route.method), std::string(route.path)};
  if (route.method == "GET") {
    out.query = body.get<std::map<std::string, std::string>>();
  } else {
    out.headers["content-type"] = "application/json";
    out.body = text_of(body);
  }
  return out;
}

http::Request to_http(const std::string& store, const pb::PageRequest& request) {
  return {.path = std::string(kRowsPath),
          .query = {{"store", store},
                    {"prefix", to_hex(request.prefix())},
                    {"from", to_hex(request.from())},
                    {"view", std::to_string(request.view())},
                    {"open_view", request.open_view() ? "true" : "false"}}};
}

pb::AdminReply reply_from(const http::Response& response) {
  protobuf::util::JsonParseOptions options;
  options.ignore_unknown_fields = true;
  pb::AdminReply reply;
  if (!protobuf::util::JsonStringToMessage(response.body, &reply, options).ok()) {
    reply.set_message(
        fmt::format("the answer (HTTP {}) is not Lattice's; check the address", response.status));
  }
  if (reply.error() == pb::AdminReply::NONE &&
      (response.status != 200 || !reply.message().empty())) {
    reply.set_error(pb::AdminReply::INVALID);
  }
  return reply;
}

std::string reply_json(const pb::AdminReply& reply, const std::string& field) {
  return text_of(json_of(reply)[field], 2);
}

}  // namespace lattice::vault
