#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <string>

#include "base/status.h"

// A thin wrapper of cpp-httplib, which keeps its large header in one file.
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

// Serves HTTP on threads of its own until it is destroyed.
class Server {
 public:
  static constexpr std::size_t kMaxBodyBytes = 1 << 20;

  using Handler = std::function<Response(const Request&)>;

  // Port 0 takes any free one. Throws Failure if the address cannot be had.
  Server(const std::string& host, std::uint16_t port, Handler handler);
  ~Server();

  std::uint16_t port() const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

// `origin` is like http://127.0.0.1:14618. Fails only if no answer came: with kUnreachable if the
// request cannot have arrived, and with kUnavailable if it may have.
Result<Response> send(const std::string& origin, const Request& request);

}  // namespace lattice::http
