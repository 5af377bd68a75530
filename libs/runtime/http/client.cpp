#include <fmt/core.h>
#include <httplib.h>

#include <regex>

#include "runtime/http/http.h"

namespace lattice::http {

Result<Response> send(const std::string& origin, const Request& request) {
  if (!origin.starts_with("http://") && !origin.starts_with("https://")) {
    return Status::invalid("{} is no URL; write it as http://HOST:PORT", origin);
  }
  const std::string base = origin.substr(0, origin.find_last_not_of('/') + 1);
  // The library's own parser of URLs takes no IPv6 address with a letter in it.
  std::smatch ipv6;
  httplib::Client client = std::regex_match(base, ipv6, std::regex(R"(http://\[(.+)\]:(\d{1,5}))"))
                               ? httplib::Client(ipv6[1], std::stoi(ipv6[2]))
                               : httplib::Client(base);
  client.set_connection_timeout(5);
  client.set_read_timeout(60);
  client.set_tcp_nodelay(true);
  httplib::Request out;
  out.method = request.method;
  out.path = request.query.empty()
                 ? request.path
                 : httplib::append_query_params(request.path,
                                                {request.query.begin(), request.query.end()});
  out.headers.insert(request.headers.begin(), request.headers.end());
  out.body = request.body;
  const httplib::Result result = client.send(out);
  if (!result) {
    const std::string what =
        fmt::format("no answer from {} ({} error)", origin, httplib::to_string(result.error()));
    if (result.error() != httplib::Error::Read) return Status(ErrorCode::kUnreachable, what);
    return Status::unavailable(what + ", though the request may have arrived");
  }
  return Response{result->status, result->body, result->get_header_value("Content-Type")};
}

}  // namespace lattice::http
