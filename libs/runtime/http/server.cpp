#include "runtime/http/server.h"

#include <boost/asio/post.hpp>
#include <boost/asio/thread_pool.hpp>
#include <boost/beast/core.hpp>
#include <boost/beast/http.hpp>
#include <fmt/core.h>

#include <algorithm>
#include <list>
#include <map>
#include <optional>
#include <thread>

#include "base/files.h"
#include "base/log.h"
#include "base/text.h"
#include "runtime/http/encodings.h"

namespace lattice::http {
namespace {

namespace net = boost::asio;
namespace beast = boost::beast;
using Tcp = net::ip::tcp;
using Error = beast::error_code;
using Head = beast::http::request_header<>;

constexpr std::size_t kHandlerThreads = 8;

Request request_from(const Head& head) {
  const std::string target(head.target());
  const std::size_t mark = std::min(target.find('?'), target.size());
  Request request{.method = std::string(head.method_string()),
                  .path = percent_decode(target.substr(0, mark)),
                  .query = parse_query(target.substr(std::min(mark + 1, target.size())))};
  for (const auto& field : head) {
    request.headers[ascii_lower(std::string(field.name_string()))] = std::string(field.value());
  }
  return request;
}

// The response as it goes onto the wire.
std::string encode(const Request& request, Response response) {
  constexpr std::size_t kWorthCompressing = 1024;
  const auto accepted = request.headers.find("accept-encoding");
  const bool compress = response.body.size() >= kWorthCompressing &&
                        accepted != request.headers.end() &&
                        beast::http::token_list(accepted->second).exists("gzip");
  if (compress) response.body = gzip(response.body);
  const auto reason = beast::http::obsolete_reason(beast::http::int_to_status(response.status));
  return fmt::format(
      "HTTP/1.1 {} {}\r\nContent-Type: {}\r\nContent-Length: {}\r\n{}Connection: close\r\n"
      "Cache-Control: no-store\r\nReferrer-Policy: no-referrer\r\nX-Content-Type-Options: "
      "nosniff\r\n"
      "Content-Security-Policy: default-src 'self'; base-uri 'none'; form-action 'none'; "
      "frame-ancestors 'none'; require-trusted-types-for 'script'\r\n\r\n{}",
      response.status, std::string(reason), response.content_type, response.body.size(),
      compress ? "Content-Encoding: gzip\r\n" : "", request.method == "HEAD" ? "" : response.body);
}

class Connection;

// What the connections of one server share.
struct Shared {
  const Server::Service service;
  Limits limits;
  // Oldest first.
  std::list<Connection*> connections;
  net::io_context io{1};
  net::thread_pool handlers{kHandlerThreads};
};

// One request and its response. It lives for as long as an operation on it is under way.
class Connection : public std::enable_shared_from_this<Connection> {
 public:
  Connection(Shared& shared, Tcp::socket socket, net::ip::address from)
      : address(std::move(from)),
        shared_(shared),
        place_(shared.connections.insert(shared.connections.end(), this)),
        stream_(std::move(socket)) {}
  ~Connection() { close(); }

  void read_head() {
    parser_.header_limit(shared_.limits.head_bytes);
    parser_.body_limit(shared_.limits.body_bytes);
    stream_.expires_after(shared_.limits.time_to_send_request);
    beast::http::async_read_header(stream_, buffer_, parser_, then(&Connection::on_head));
  }

  void close() {
    if (place_) shared_.connections.erase(*std::exchange(place_, std::nullopt));
    stream_.close();
  }

  const net::ip::address address;
  // Set while the request is with a handler. At all other times the connection waits for its
  // client.
  bool is_handled = false;

 private:
  using Step = void (Connection::*)(Error);

  std::function<void(Error, std::size_t)> then(Step step) {
    return [self = shared_from_this(), step](Error error, std::size_t) { (*self.*step)(error); };
  }

  void on_head(Error error) {
    if (error) return refuse(error);
    request_ = request_from(parser_.get());
    const auto& wants_body = shared_.service.wants_body;
    if (parser_.is_done() || !wants_body || !wants_body(request_)) return handle();
    if (!beast::iequals(parser_.get()[beast::http::field::expect], "100-continue")) {
      return read_body({});
    }
    output_ = "HTTP/1.1 100 Continue\r\n\r\n";
    net::async_write(stream_, net::buffer(output_), then(&Connection::read_body));
  }

  void read_body(Error error) {
    if (!error) beast::http::async_read(stream_, buffer_, parser_, then(&Connection::on_body));
  }

  void on_body(Error error) {
    if (error) return refuse(error);
    request_.body = std::move(parser_.get().body());
    const auto encoding = parser_.get()[beast::http::field::content_encoding];
    if (encoding.empty() || beast::iequals(encoding, "identity")) return handle();
    Result<std::string> plain = inflate_body(request_.body, shared_.limits.body_bytes);
    if (plain.status().code() == ErrorCode::kOverLimit)
      return refuse(beast::http::error::body_limit);
    if (!plain.ok()) return write(encode(request_, {415, plain.status().message() + "\n"}));
    request_.body = std::move(*plain);
    handle();
  }

  void refuse(Error error) {
    using Fault = beast::http::error;
    const auto too_long = [&](int status, const char* part, std::size_t limit) {
      write(encode(request_, {status, fmt::format("the {} is over {} bytes\n", part, limit)}));
    };
    if (error == Fault::body_limit) return too_long(413, "body", shared_.limits.body_bytes);
    if (error == Fault::header_limit || error == Fault::buffer_overflow) {
      return too_long(431, "request's head", shared_.limits.head_bytes);
    }
    // Any other kind of error means that the client has gone or has run out of time.
    if (error.category() != Error(Fault::bad_target).category() || error == Fault::end_of_stream)
      return;
    write(encode(request_, {400, fmt::format("this is no HTTP request: {}\n", error.message())}));
  }

  void handle() {
    is_handled = true;
    net::post(shared_.handlers, [self = shared_from_this()]() mutable {
      Response response;
      try {
        response = self->shared_.service.handle(self->request_);
      } catch (const std::exception& failure) {
        log::error("cannot answer {}: {}", self->request_.path, failure.what());
        response = {500, "the server has failed; see its log\n"};
      }
      std::string bytes = encode(self->request_, std::move(response));
      // The last reference moves on, since a connection may only end on the server's own thread.
      net::io_context& io = self->shared_.io;
      net::post(io, [self = std::move(self), bytes = std::move(bytes)]() mutable {
        self->write(std::move(bytes));
      });
    });
  }

  void write(std::string bytes) {
    is_handled = false;
    output_ = std::move(bytes);
    stream_.expires_after(shared_.limits.time_to_read_response);
    net::async_write(stream_, net::buffer(output_), then(&Connection::on_written));
  }

  // Closing with input unread would reset the connection, and the client might lose the response.
  void on_written(Error error) {
    output_ = request_.body = {};
    if (!error) stream_.socket().shutdown(Tcp::socket::shutdown_send, error);
    stream_.expires_after(shared_.limits.time_to_send_request);
    discard_input(error);
  }

  void discard_input(Error error) {
    constexpr int kMaxReads = 1000;
    buffer_.clear();
    if (error || ++reads_discarded_ > kMaxReads) return;
    stream_.async_read_some(buffer_.prepare(buffer_.max_size()), then(&Connection::discard_input));
  }

  Shared& shared_;
  std::optional<std::list<Connection*>::iterator> place_;
  beast::tcp_stream stream_;
  // Its size also bounds the lines between the chunks of a body.
  beast::flat_buffer buffer_{shared_.limits.head_bytes};
  beast::http::request_parser<beast::http::string_body> parser_;
  Request request_;
  std::string output_;
  int reads_discarded_ = 0;
};

// Makes room for a connection from `address`, at the cost of whoever has the most. So idle
// connections shut nobody out, not even a client at their own address. False if all are being
// handled.
bool make_room(Shared& shared, const net::ip::address& address) {
  std::map<net::ip::address, std::size_t> counts;
  for (const Connection* connection : shared.connections) ++counts[connection->address];
  const bool has_its_share = counts[address] >= shared.limits.connections_per_address;
  if (!has_its_share && shared.connections.size() < shared.limits.connections) return true;
  Connection* victim = nullptr;
  for (Connection* connection : shared.connections) {
    if (connection->is_handled || (has_its_share && connection->address != address)) continue;
    if (victim == nullptr || counts[connection->address] > counts[victim->address])
      victim = connection;
  }
  if (victim != nullptr) victim->close();
  return victim != nullptr;
}

}  // namespace

struct Server::Parts {
  void accept() {
    acceptor.async_accept(peer, [this](Error error, Tcp::socket socket) {
      if (error) {
        // As when descriptors have run out. Trying again at once would spin.
        pause.expires_after(std::chrono::milliseconds(100));
        return pause.async_wait([this](Error) { accept(); });
      }
      socket.set_option(Tcp::no_delay(true), error);
      if (make_room(shared, peer.address())) {
        std::make_shared<Connection>(shared, std::move(socket), peer.address())->read_head();
      }
      accept();
    });
  }

  Shared shared;
  Tcp::acceptor acceptor{shared.io};
  net::steady_timer pause{shared.io};
  Tcp::endpoint peer;
  Tcp::endpoint bound;
  std::thread thread;
};

Server::Server(const std::string& host, std::uint16_t port, Service service, Limits limits)
    : parts_(new Parts{.shared = {std::move(service), limits}}) {
  // The process needs most of its descriptors for players, stores and the bus.
  parts_->shared.limits.connections = std::min(limits.connections, open_file_limit() / 8);
  try {
    const auto found = Tcp::resolver(parts_->shared.io)
                           .resolve(host, std::to_string(port), Tcp::resolver::passive);
    // The game speaks only IPv4, so a name such as localhost means that address if it has both.
    const auto ipv4 = std::find_if(found.begin(), found.end(), [](const auto& entry) {
      return entry.endpoint().address().is_v4();
    });
    parts_->acceptor =
        Tcp::acceptor(parts_->shared.io, (ipv4 != found.end() ? ipv4 : found.begin())->endpoint());
    parts_->bound = parts_->acceptor.local_endpoint();
  } catch (const boost::system::system_error& error) {
    throw Failure(fmt::format("cannot listen on {} port {} for HTTP: {}", host, port,
                              error.code().message()));
  }
  parts_->accept();
  parts_->thread = std::thread([this] { parts_->shared.io.run(); });
}

Server::~Server() {
  parts_->shared.io.stop();
  parts_->thread.join();
}

std::string Server::local_url() const {
  const net::ip::address address = parts_->bound.address();
  const char* loopback = address.is_v6() ? "::1" : "127.0.0.1";
  const std::string host = address.is_unspecified() ? loopback : address.to_string();
  return fmt::format("http://{}:{}", address.is_v6() ? "[" + host + "]" : host,
                     parts_->bound.port());
}

}  // namespace lattice::http
