#pragma once

#include <functional>
#include <string>
#include <vector>

#include "admin/api/backend.h"

namespace lattice::admin {

using Message = google::protobuf::Message;

// One operation of the admin API. The server, the command line and the OpenAPI description all go
// by this table.
struct Route {
  // A GET takes its request as query parameters, and changes nothing.
  std::string method;
  std::string path;
  std::string summary;
  const Message& request;
  const Message& reply;
  // The fields of `reply` that the JSON answer has. Empty means all.
  std::vector<std::string> fields;
  std::function<void(Backend& shard, const Message& request, Message& reply)> answer;
  // The fields of `request` without which `answer` refuses it. Empty text counts as missing.
  std::vector<std::string> required = {};
};

const std::vector<Route>& routes();

// Finds the route with these request and reply types. `field` chooses among several.
const Route& route_for(const Message& request, const Message& reply, const std::string& field);

// These answers are not made from a message, so they have no Route.
inline constexpr std::string_view kMetricsPath = "/api/v1/metrics";
inline constexpr std::string_view kOpenApiPath = "/api/v1/openapi.json";
// For Lattice's own tools. It shows the stores' layout, so it is no part of the API.
inline constexpr std::string_view kRowsPath = "/api/internal/rows";

std::string openapi_description();

}  // namespace lattice::admin
