#pragma once

#include <functional>
#include <optional>
#include <string_view>

#include "client/inbox.h"
#include "client/socket.h"
#include "proto/auth.pb.h"
#include "proto/file.pb.h"
#include "proto/game.pb.h"
#include "proto/gatekeeper.pb.h"
#include "uru/protocol/handshake.h"
#include "uru/protocol/server_ini.h"

// The client's end of the four connections. A call that waits throws a Failure that says what it
// awaited if its time runs out or the connection closes, and so does a malformed reply.
namespace lattice::client {

struct ConnectOptions {
  // Overrides where server.ini, the gatekeeper or the shard would send the client.
  std::optional<Address> address;
  // Gives the build and the resume token. The connection sets the type.
  protocol::ConnectPacket packet;
  // The longest that each call waits.
  Duration timeout = std::chrono::seconds(10);
};

// Throws a Failure that names the reply and its result, unless that is success.
void require_success(const google::protobuf::Message& reply);

// One connection: key exchange, transactions, and an inbox of replies. connection.cpp instantiates
// it for the four types.
template <class Request, class Reply>
class Connection {
 public:
  using Wanted = std::function<bool(const Reply&)>;

  // Connects and exchanges keys. `key` is ignored on a file connection.
  Connection(protocol::ConnectionType type, const Address& address, const crypto::PublicKey& key,
             const ConnectOptions& options);

  // Sending waits until the kernel has the bytes, and does nothing on a closed connection.
  void send(const Request& request);
  // The bytes are encrypted, but need not be a message.
  void send_raw(std::string_view bytes);
  // From now on sends only queue what the kernel will not take, and poll() passes it on.
  void never_wait_to_send() { wait_to_send_ = false; }

  // Sends with a new transaction, and returns its number.
  std::uint32_t start(Request request);
  // Waits for the next reply to that transaction, whatever its result.
  Reply finish(std::uint32_t transaction, std::string_view what);
  Reply call(const Request& request);
  // Like call(), but any result except success is a Failure.
  Reply require(const Request& request) {
    Reply reply = call(request);
    require_success(reply);
    return reply;
  }

  // Takes the first wanted reply out of the inbox, waiting for it if need be.
  Reply expect(std::string_view what, const Wanted& wanted);
  Reply expect(typename Reply::BodyCase kind);
  // Like expect(), but gives nothing in place of a Failure.
  std::optional<Reply> find(const Wanted& wanted, Duration wait_at_most);

  // Adds what has arrived to the inbox. poll() does not wait; wait() is false once the deadline
  // has passed or the connection has closed.
  void poll();
  bool wait(Deadline deadline);
  // Whether the server closed the connection in time. Its last replies are in the inbox.
  bool wait_until_closed(Duration wait_at_most);

  Inbox<Reply>& inbox() { return inbox_; }
  Duration timeout() const { return timeout_; }
  bool closed() const { return socket_.closed(); }
  void close() { socket_.close(); }
  // For level-triggered polling: call poll() when it is readable. -1 once closed.
  int descriptor() const { return socket_.descriptor(); }
  std::size_t backlog() const { return socket_.backlog(); }

  // Throws the Failure for a wait that came to nothing.
  [[noreturn]] void give_up(std::string_view what, ErrorCode code = ErrorCode::kUnavailable) const;

 private:
  void exchange_keys(const crypto::PublicKey& key);
  void decode_received();

  protocol::ConnectionType type_;
  Duration timeout_;
  Socket socket_;
  Inbox<Reply> inbox_;
  std::size_t size_needed_ = 1;
  std::uint32_t last_transaction_ = 0;
  bool wait_to_send_ = true;
};

}  // namespace lattice::client
