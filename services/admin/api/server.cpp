#include "admin/api/server.h"

#include "admin/api/embedded.h"
#include "admin/api/routes.h"
#include "base/text.h"
#include "crypto/hash.h"
#include "runtime/json/proto_json.h"
#include "runtime/monitor/prometheus.h"
#include "runtime/process/status_page.h"
#include "store/inspect/refusal.h"

namespace lattice::admin {
namespace {

using Reply = pb::AdminReply;
using inspect::Refusal;
using runtime::error_response;

std::string value_of(const std::map<std::string, std::string>& values, const std::string& name) {
  const auto found = values.find(name);
  return found == values.end() ? "" : found->second;
}

// Browsers say where a request comes from. Only old ones leave it to us to compare the names, which
// a proxy may have rewritten.
bool is_from_another_site(const http::Request& request) {
  const std::string site = value_of(request.headers, "sec-fetch-site");
  if (!site.empty()) return site != "same-origin" && site != "none";
  const std::string origin = value_of(request.headers, "origin");
  return !origin.empty() && !origin.ends_with("://" + value_of(request.headers, "host"));
}

http::Response serve_rows(const http::Request& request, RunningBackend& shard) {
  pb::PageRequest wanted;
  const auto bytes = from_hex(value_of(request.query, "page"));
  if (!bytes || !wanted.ParseFromString(*bytes)) {
    throw Refusal::invalid("page must be a PageRequest of transfer.proto, in hex digits");
  }
  return {200, shard.read_store(value_of(request.query, "store"), wanted),
          "application/x-protobuf"};
}

http::Response serve_route(const Route& route, const http::Request& request, Backend& shard) {
  const std::unique_ptr<Message> asked(route.request.New());
  const std::unique_ptr<Message> reply(route.reply.New());
  const Status status = route.method == "GET"
                            ? proto_json::from_query(request.query, *asked)
                            : proto_json::from_json(request.body.empty() ? "{}" : request.body,
                                                    proto_json::UnknownFields::kRefuse, *asked);
  if (!status.ok()) throw Refusal::invalid("the request does not fit: " + status.message());
  route.answer(shard, *asked, *reply);
  return {200, proto_json::to_json(*reply, route.fields) + "\n", http::kJsonType};
}

http::Response serve_api(const http::Request& request, RunningBackend& shard) {
  for (const Route& route : routes()) {
    if (route.method != request.method || route.path != request.path) continue;
    return serve_route(route, request, shard);
  }
  if (request.method == "GET") {
    if (request.path == kRowsPath) return serve_rows(request, shard);
    if (request.path == kOpenApiPath) return {200, openapi_description(), http::kJsonType};
    if (request.path == kMetricsPath) {
      return {200, monitor::prometheus_text(shard.metrics()), monitor::kPrometheusType};
    }
  }
  throw Refusal::not_found("there is no {} {}; see {}", request.method, printable(request.path),
                           kOpenApiPath);
}

std::optional<http::Response> console_file(const std::string& path) {
  static const std::map<std::string, std::string> kTypes = {
      {".html", "text/html; charset=utf-8"},
      {".js", "text/javascript; charset=utf-8"},
      {".css", "text/css; charset=utf-8"},
      {".svg", "image/svg+xml"}};
  const std::string name = path == "/" ? "index.html" : path.substr(1);
  const auto type = kTypes.find(name.substr(std::min(name.rfind('.'), name.size())));
  const auto bytes = embedded_file(name);
  if (type == kTypes.end() || !bytes) return std::nullopt;
  return http::Response{200, std::string(*bytes), type->second};
}

}  // namespace

bool has_token(const http::Request& request, const std::string& token) {
  return crypto::equal_in_constant_time(value_of(request.headers, "authorization"),
                                        "Bearer " + token);
}

http::Response serve_vault(const http::Request& request, const std::string& token,
                           RunningBackend& shard) {
  if (!request.path.starts_with("/api/")) {
    const auto file = request.method == "GET" && request.path.starts_with('/')
                          ? console_file(request.path)
                          : std::nullopt;
    return file ? *file : runtime::serve_status(request, [&] { return shard.welcome(); });
  }
  if (is_from_another_site(request)) {
    return error_response(Reply::FORBIDDEN, "another site's page cannot use this API");
  }
  if (!has_token(request, token)) {
    return error_response(Reply::UNAUTHORIZED,
                          "the token is wrong; give admin_token from keys.toml");
  }
  try {
    return serve_api(request, shard);
  } catch (const Refusal& refusal) {
    return error_response(refusal.kind(), refusal.what());
  } catch (const std::exception& failure) {
    return error_response(Reply::UNAVAILABLE, failure.what());
  }
}

}  // namespace lattice::admin
