#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
// Boost 1.74 needs this before its own headers.
#include <utility>

#include "runtime/http/http.h"

namespace lattice::http {

// What clients can make a server hold, and for how long. Each applies before anything is buffered.
struct Limits {
  // The request line and all headers together.
  std::uint32_t head_bytes = 32 << 10;
  // Applies both before and after inflating.
  std::size_t body_bytes = 1 << 20;
  std::chrono::milliseconds time_to_send_request = std::chrono::seconds(10);
  std::chrono::milliseconds time_to_read_response = std::chrono::seconds(60);
  // Past either, a new connection replaces one that is waiting for its client.
  std::size_t connections = 256;
  std::size_t connections_per_address = 64;
};

// Serves HTTP until it is destroyed, one request for each connection. One thread does all reading
// and writing, so a slow client holds no thread. Handlers run on several others.
class Server {
 public:
  struct Service {
    std::function<Response(const Request&)> handle;
    // Is asked, with the head alone, whether the body is worth reading. If not, or if it is unset,
    // the request is handled without its body. So strangers cannot make the server hold any.
    std::function<bool(const Request&)> wants_body;
  };

  // Port 0 takes any free one. Throws Failure if the address cannot be had.
  Server(const std::string& host, std::uint16_t port, Service service, Limits limits = {});
  ~Server();

  // Where a client on this machine reaches the server, such as http://127.0.0.1:14618.
  std::string local_url() const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace lattice::http
