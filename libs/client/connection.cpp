#include "client/connection.h"

#include <fmt/core.h>

#include <type_traits>

#include "uru/protocol/codec.h"
#include "uru/protocol/results.h"

namespace lattice::client {
namespace {

std::string error_name(pb::NetError error) {
  return pb::NetError_IsValid(error) ? pb::NetError_Name(error) : std::to_string(error);
}

std::string bytes_of(const auto& packet) {
  std::string bytes;
  protocol::encode(packet, bytes);
  return bytes;
}

// The PlayerInfo replies before a login's answer carry its transaction too.
template <class Reply>
bool is_answer(const Reply& reply, std::uint32_t transaction) {
  if constexpr (std::is_same_v<Reply, pb::auth::Reply>) {
    if (reply.has_player_info()) return false;
  }
  return protocol::transaction_of(reply) == transaction;
}

}  // namespace

void require_success(const google::protobuf::Message& reply) {
  const pb::NetError result = protocol::result_of(reply);
  if (result == pb::NET_SUCCESS) return;
  throw Failure::forbidden("{} was refused: {}", protocol::name_of(reply), error_name(result));
}

template <class Request, class Reply>
Connection<Request, Reply>::Connection(protocol::ConnectionType type, const Address& address,
                                       const crypto::PublicKey& key, const ConnectOptions& options)
    : type_(type), timeout_(options.timeout), socket_(address, after(timeout_)) {
  protocol::ConnectPacket packet = options.packet;
  packet.type = type;
  if (type == protocol::ConnectionType::kFile) {
    packet.file_build_id = std::exchange(packet.build_id, 0);
    send_raw(bytes_of(packet));
  } else {
    socket_.queue(bytes_of(packet));
    exchange_keys(key);
  }
}

template <class Request, class Reply>
void Connection<Request, Reply>::exchange_keys(const crypto::PublicKey& key) {
  std::optional<crypto::ClientExchange> exchange;
  if (!key.n.empty()) exchange = crypto::ClientExchange::start(key).or_throw();
  send_raw(bytes_of(protocol::KeyOffer{exchange ? exchange->y() : ""}));

  const Deadline deadline = after(timeout_);
  protocol::KeyAnswer answer;
  protocol::Decoded decoded;
  while ((decoded = protocol::decode(socket_.received(), answer)).incomplete()) {
    if (!socket_.wait(deadline)) give_up("the answer to the key exchange", ErrorCode::kUnreachable);
  }
  if (decoded.malformed()) {
    throw Failure::invalid("the server sent a malformed " + decoded.error);
  }
  if (answer.error != pb::NET_SUCCESS) {
    throw Failure::forbidden("the key exchange was refused: " + error_name(answer.error));
  }
  if (answer.seed.empty() == exchange.has_value()) {
    throw Failure::invalid("the server and server.ini disagree on whether to encrypt");
  }
  socket_.consume(decoded.size);
  if (exchange) socket_.start_encryption(exchange->session_key(answer.seed));
  decode_received();
}

template <class Request, class Reply>
void Connection<Request, Reply>::send(const Request& request) {
  send_raw(bytes_of(request));
}

template <class Request, class Reply>
void Connection<Request, Reply>::send_raw(std::string_view bytes) {
  socket_.queue(bytes);
  socket_.flush();
  if (!wait_to_send_ || socket_.backlog() == 0) return;
  // Keep reading while waiting, since a server may stop reading from a client that does not.
  for (const Deadline deadline = after(timeout_); socket_.backlog() > 0;) {
    if (!wait(deadline)) give_up("room to send");
  }
}

template <class Request, class Reply>
std::uint32_t Connection<Request, Reply>::start(Request request) {
  if (!protocol::set_transaction(request, ++last_transaction_)) {
    throw Failure::invalid("{} has no transaction", protocol::name_of(request));
  }
  send(request);
  return last_transaction_;
}

template <class Request, class Reply>
Reply Connection<Request, Reply>::finish(std::uint32_t transaction, std::string_view what) {
  return expect(fmt::format("the reply to {}", what),
                [&](const Reply& reply) { return is_answer(reply, transaction); });
}

template <class Request, class Reply>
Reply Connection<Request, Reply>::call(const Request& request) {
  return finish(start(request), protocol::name_of(request));
}

template <class Request, class Reply>
std::optional<Reply> Connection<Request, Reply>::find(const Wanted& wanted, Duration wait_at_most) {
  const Deadline deadline = after(wait_at_most);
  if (wait_at_most <= Duration::zero()) poll();
  return take_first(inbox_, wanted, [&] { return wait(deadline); });
}

template <class Request, class Reply>
Reply Connection<Request, Reply>::expect(std::string_view what, const Wanted& wanted) {
  std::optional<Reply> reply = find(wanted, timeout_);
  if (!reply) give_up(what);
  return std::move(*reply);
}

template <class Request, class Reply>
Reply Connection<Request, Reply>::expect(typename Reply::BodyCase kind) {
  return expect(Reply::descriptor()->FindFieldByNumber(kind)->name(),
                [&](const Reply& reply) { return reply.body_case() == kind; });
}

template <class Request, class Reply>
void Connection<Request, Reply>::poll() {
  socket_.transfer();
  decode_received();
}

template <class Request, class Reply>
bool Connection<Request, Reply>::wait(Deadline deadline) {
  if (!socket_.wait(deadline)) return false;
  decode_received();
  return true;
}

template <class Request, class Reply>
bool Connection<Request, Reply>::wait_until_closed(Duration wait_at_most) {
  for (const Deadline deadline = after(wait_at_most); wait(deadline);) {
  }
  return closed();
}

template <class Request, class Reply>
void Connection<Request, Reply>::decode_received() {
  while (socket_.received().size() >= size_needed_) {
    Reply reply;
    const protocol::Decoded decoded = protocol::decode(socket_.received(), reply);
    if (decoded.malformed()) {
      close();
      throw Failure::invalid("malformed {} reply: {}", protocol::name_of(type_), decoded.error);
    }
    size_needed_ = decoded.complete() ? 1 : decoded.size;
    if (decoded.incomplete()) return;
    socket_.consume(decoded.size);
    deliver(inbox_, std::move(reply));
  }
}

template <class Request, class Reply>
void Connection<Request, Reply>::give_up(std::string_view what, ErrorCode code) const {
  const std::string cause =
      closed() ? "closed" : fmt::format("timed out after {} ms", timeout_.count() / 1000);
  const std::string last = inbox_.empty() ? ""
                                          : "; the last unread reply is " +
                                                std::string(protocol::name_of(inbox_.back()));
  throw Failure(code, fmt::format("the {} connection {} while awaiting {}{}",
                                  protocol::name_of(type_), cause, what, last));
}

template class Connection<pb::auth::Request, pb::auth::Reply>;
template class Connection<pb::file::Request, pb::file::Reply>;
template class Connection<pb::game::Request, pb::game::Reply>;
template class Connection<pb::gatekeeper::Request, pb::gatekeeper::Reply>;

}  // namespace lattice::client
