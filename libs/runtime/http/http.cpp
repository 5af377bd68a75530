#include "runtime/http/http.h"

#include <fmt/core.h>
#include <httplib.h>

#include <atomic>
#include <thread>

#include "base/files.h"
#include "base/text.h"

namespace lattice::http {
namespace {

constexpr std::size_t kThreads = 8;
constexpr int kAnswerSeconds = 60;

Request translate(const httplib::Request& from) {
  Request request{from.method, from.path, {from.params.begin(), from.params.end()}, {}, from.body};
  for (const auto& [name, value] : from.headers) request.headers[ascii_lower(name)] = value;
  return request;
}

}  // namespace

struct Server::Parts {
  httplib::Server server;
  int listener = -1;
  int port = 0;
  std::atomic<bool> ended = false;
  std::thread thread;
};

Server::Server(const std::string& host, std::uint16_t port, Handler handler)
    : parts_(std::make_unique<Parts>()) {
  httplib::Server& server = parts_->server;
  server.new_task_queue = [] { return new httplib::ThreadPool(kThreads); };
  server.set_payload_max_length(kMaxBodyBytes);
  // A connection holds a thread, so none is kept open.
  server.set_keep_alive_max_count(1);
  server.set_keep_alive_timeout(2);
  server.set_tcp_nodelay(true);
  // The library's default is SO_REUSEPORT, with which two shards would share a port unawares.
  server.set_socket_options([this](int socket) {
    parts_->listener = socket;
    const int on = 1;
    setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
  });
  const auto answer = [handler = std::move(handler)](const httplib::Request& request,
                                                     httplib::Response& out) {
    const Response response = handler(translate(request));
    out.status = response.status;
    out.set_header("X-Content-Type-Options", "nosniff");
    out.set_header(
        "Content-Security-Policy",
        "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
        "require-trusted-types-for 'script'");
    out.set_header("Referrer-Policy", "no-referrer");
    out.set_header("Cache-Control", "no-store");
    out.set_content(response.body, response.content_type);
  };
  server.Get(".*", answer).Post(".*", answer).Put(".*", answer).Delete(".*", answer);

  parts_->port = port == 0 ? server.bind_to_any_port(host) : port;
  if (parts_->port < 0 || (port != 0 && !server.bind_to_port(host, port))) {
    system_error(fmt::format("cannot listen on {} port {} for HTTP", host, port)).or_throw();
  }
  // The library's queue takes 5 connections, and those of a burst that overflow it are reset.
  listen(parts_->listener, SOMAXCONN);
  parts_->thread = std::thread([parts = parts_.get()] {
    parts->server.listen_after_bind();
    parts->ended = true;
  });
  // stop() is lost on a server that is not running yet.
  while (!server.is_running() && !parts_->ended) std::this_thread::yield();
}

Server::~Server() {
  parts_->server.stop();
  parts_->thread.join();
}

std::uint16_t Server::port() const { return static_cast<std::uint16_t>(parts_->port); }

Result<Response> send(const std::string& origin, const Request& request) {
  if (!origin.starts_with("http://") && !origin.starts_with("https://")) {
    return Status::invalid("{} is no URL; write it as http://HOST:PORT", origin);
  }
  httplib::Client client(origin.substr(0, origin.find_last_not_of('/') + 1));
  client.set_connection_timeout(5);
  client.set_read_timeout(kAnswerSeconds);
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
