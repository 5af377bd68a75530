#pragma once

#include <map>
#include <string>

#include "base/status.h"

// HTTP without the libraries' large headers. server.h serves it, and send() is the client.
namespace lattice::http {

inline constexpr const char* kJsonType = "application/json";

struct Request {
  std::string method = "GET";
  std::string path;
  std::map<std::string, std::string> query;
  // Header names are in lower case.
  std::map<std::string, std::string> headers;
  std::string body;
};

struct Response {
  int status = 200;
  std::string body;
  std::string content_type = "text/plain; charset=utf-8";
};

// `origin` is like http://127.0.0.1:14618. Fails only if no answer came: with kUnreachable if the
// request cannot have arrived, and with kUnavailable if it may have.
Result<Response> send(const std::string& origin, const Request& request);

}  // namespace lattice::http
