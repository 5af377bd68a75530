#include "bus/zmq_network.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <zmq.hpp>

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include "base/files.h"
#include "base/log.h"
#include "base/text.h"
#include "bus/parcel.h"
#include "bus/topics.h"

namespace lattice::bus {
namespace {

constexpr std::string_view kLocal = "local:";
constexpr std::string_view kTcp = "tcp://";
constexpr char kSubscribe = 1;
constexpr char kUnsubscribe = 0;

constexpr std::size_t kKeyCharacters = 40;
// Far above any frame, since ZeroMQ never reconnects a socket that was sent a larger message.
constexpr std::int64_t kMaxMessageBytes = 64 << 20;
// The queue towards a bound channel. A peer sends all its subscriptions at once, one for each
// player.
constexpr int kMaxQueuedMessages = 100'000;
// The queue away from a bound channel. The streams' windows bound its bytes, except for datagrams.
constexpr int kMaxQueuedParcels = 4096;
// A parcel is sent once it is this large, without waiting for the end of the turn.
constexpr std::size_t kParcelBytes = 64 << 10;
constexpr int kMessagesPerRead = 64;
constexpr int kConnectTimeoutMs = 2'000;
// A TCP connection ends when its peer has acknowledged nothing for so long. Beacons keep it in use.
// ZeroMQ's own heartbeats would abort a process whose input queue is full (its issue 4364).
constexpr int kDeadPeerMs = 6'000;

// ZeroMQ fails a call that a signal interrupts, even one that does not block.
auto uninterrupted(const auto& call) {
  for (;;) {
    try {
      return call();
    } catch (const zmq::error_t& error) {
      if (error.num() != EINTR) throw;
    }
  }
}

std::string public_key(const std::string& secret) {
  std::array<char, kKeyCharacters + 1> key{};
  if (secret.size() != kKeyCharacters || zmq_curve_public(key.data(), secret.c_str()) != 0) {
    throw Failure::invalid("a bus key is not 40 characters of Z85; restore the shard's keys file");
  }
  return key.data();
}

// A ZeroMQ socket on the loop. Its descriptor only says that something may have changed, and a send
// can swallow that signal. So after a send, or a read that left some, poll_input() looks again.
class WatchedSocket {
 public:
  WatchedSocket(loop::Loop& loop, zmq::context_t& context, zmq::socket_type type)
      : socket_(context, type), loop_(loop), watch_(loop.watch(socket_.get(zmq::sockopt::fd))) {
    socket_.set(zmq::sockopt::linger, 0);
    wait();
  }
  virtual ~WatchedSocket() = default;

  zmq::socket_t& socket() { return socket_; }

  void poll_input() {
    if (!std::exchange(may_have_input_, false)) return;
    if (!has_input()) return;
    loop_.post([alive = std::weak_ptr(self_)] {
      if (const auto self = alive.lock()) (*self)->read();
    });
  }

 protected:
  virtual bool read_one() = 0;

  bool receive(zmq::message_t& message) {
    return uninterrupted([&] { return socket_.recv(message, zmq::recv_flags::dontwait); })
        .has_value();
  }

  void send(std::string_view bytes, zmq::send_flags more = zmq::send_flags::none) {
    // A full queue drops the message, as a channel may at any time.
    static_cast<void>(uninterrupted(
        [&] { return socket_.send(zmq::buffer(bytes), zmq::send_flags::dontwait | more); }));
    may_have_input_ = true;
  }

  bool may_have_input_ = true;

 private:
  bool has_input() {
    return (uninterrupted([&] { return socket_.get(zmq::sockopt::events); }) & ZMQ_POLLIN) != 0;
  }

  void wait() {
    watch_->when_readable([this] {
      read();
      wait();
    });
  }

  void read() {
    // Asking for events makes ZeroMQ run its pending commands, which resets the descriptor.
    // Receiving does not always.
    if (!has_input()) return;
    for (int count = 0; count < kMessagesPerRead; ++count) {
      if (!read_one()) return;
    }
    may_have_input_ = true;
  }

  zmq::socket_t socket_;
  loop::Loop& loop_;
  std::unique_ptr<loop::Watch> watch_;
  std::shared_ptr<WatchedSocket*> self_ = std::make_shared<WatchedSocket*>(this);
};

// Lets only the shard's own key connect. Without it, CURVE would encrypt but accept any client.
class KeyChecker final : public WatchedSocket {
 public:
  KeyChecker(loop::Loop& loop, zmq::context_t& context, const std::string& allowed_key)
      : WatchedSocket(loop, context, zmq::socket_type::rep) {
    zmq_z85_decode(reinterpret_cast<std::uint8_t*>(allowed_.data()), allowed_key.c_str());
    uninterrupted([&] { socket().bind("inproc://zeromq.zap.01"); });
  }

 private:
  // The frames of ZeroMQ's RFC 27.
  enum Part { kVersion, kRequest, kDomain, kAddress, kIdentity, kMechanism, kKey, kParts };

  bool read_one() override {
    std::vector<std::string> request;
    for (zmq::message_t part; (request.empty() || part.more()) && receive(part);) {
      request.push_back(part.to_string());
    }
    if (request.empty()) return false;
    const bool known = request.size() == kParts && request[kKey] == allowed_;
    if (!known) log::warning("refused a bus peer at {}: wrong key", request.at(kAddress));
    for (const std::string& part : std::initializer_list<std::string>{
             "1.0", request.at(kRequest), known ? "200" : "400", "", ""}) {
      send(part, zmq::send_flags::sndmore);
    }
    send("");
    return true;
  }

  std::string allowed_ = std::string(32, '\0');
};

class ZmqChannel final : public Channel, public WatchedSocket {
 public:
  ZmqChannel(loop::Loop& loop, zmq::context_t& context, std::set<ZmqChannel*>& registry,
             Network::Receiver receiver, std::function<pb::Envelope()> greeting)
      : WatchedSocket(loop, context, greeting ? zmq::socket_type::xpub : zmq::socket_type::xsub),
        registry_(registry),
        receiver_(std::move(receiver)),
        greeting_(std::move(greeting)) {
    socket().set(zmq::sockopt::sndhwm, greeting_ ? kMaxQueuedParcels : kMaxQueuedMessages);
    socket().set(zmq::sockopt::rcvhwm, greeting_ ? kMaxQueuedMessages : kMaxQueuedParcels);
    socket().set(zmq::sockopt::maxmsgsize, kMaxMessageBytes);
    registry_.insert(this);
  }
  ~ZmqChannel() override { registry_.erase(this); }

  void publish(std::string_view topic, const pb::Envelope& envelope) override {
    // Greetings wait in parcels of other topics, and a beacon must not overtake an older greeting.
    if (greeting_ && topic == topic::kAll && parcels_.size() > parcels_.count(topic)) flush();
    // ZeroMQ routes a parcel by its first topic. A connected channel has only one place to send to.
    const std::string_view route = greeting_ ? topic : "";
    auto parcel = parcels_.find(route);
    if (parcel == parcels_.end()) parcel = parcels_.emplace(route, "").first;
    add_to_parcel(parcel->second, topic, envelope);
    if (parcel->second.size() < kParcelBytes) return;
    const std::string full = std::move(parcels_.extract(parcel).mapped());
    if (full.size() <= kMaxMessageBytes) return send(full);
    log::error("dropped a bus message of {} bytes", full.size());
  }

  void subscribe(std::string_view topic) override { send(kSubscribe + std::string(topic)); }
  void unsubscribe(std::string_view topic) override { send(kUnsubscribe + std::string(topic)); }

  // Connects to wherever the peer's name leads, now and later.
  void follow(NamedPeer peer) { peer_.emplace(std::move(peer)); }
  void tick() {
    const std::string before = peer_ ? peer_->endpoint() : "";
    if (!peer_ || !peer_->tick()) return;
    if (!before.empty()) uninterrupted([&] { socket().disconnect(before); });
    uninterrupted([&] { socket().connect(peer_->endpoint()); });
    may_have_input_ = true;
  }

  void flush() {
    for (const auto& [route, parcel] : parcels_) send(parcel);
    parcels_.clear();
  }

 private:
  bool read_one() override {
    zmq::message_t message;
    if (!receive(message)) return false;
    if (peer_) peer_->heard();
    std::string_view bytes = message.to_string_view();
    if (bytes.starts_with(kUnsubscribe)) return true;
    if (bytes.starts_with(kSubscribe)) {
      bytes.remove_prefix(1);
      if (bytes.starts_with("gateway/") || bytes.starts_with("worker/"))
        publish(bytes, greeting_());
      return true;
    }
    while (!bytes.empty()) {
      if (take_from_parcel(bytes, envelope_)) {
        receiver_(envelope_);
      } else {
        log::error("dropped an unreadable bus message; do all services run the same release?");
      }
    }
    return true;
  }

  std::set<ZmqChannel*>& registry_;
  Network::Receiver receiver_;
  // Only a bound channel has one.
  std::function<pb::Envelope()> greeting_;
  std::map<std::string, std::string, std::less<>> parcels_;
  pb::Envelope envelope_;
  std::optional<NamedPeer> peer_;
};

class Zmq final : public ZmqNetwork {
 public:
  Zmq(loop::Loop& loop, std::filesystem::path socket_folder, CurveKeys keys, LookUp look_up)
      : loop_(loop),
        socket_folder_(std::move(socket_folder)),
        keys_(std::move(keys)),
        look_up_(std::move(look_up)) {
    loop.every(kTick, [alive = std::weak_ptr(self_)] {
      const auto self = alive.lock();
      if (!self) return;
      for (ZmqChannel* channel : (*self)->channels_) channel->tick();
    });
  }

  std::unique_ptr<Channel> bind(const std::string& endpoint, Receiver receiver,
                                std::function<pb::Envelope()> greeting) override {
    auto channel = std::make_unique<ZmqChannel>(loop_, context_, channels_, std::move(receiver),
                                                std::move(greeting));
    zmq::socket_t& socket = channel->socket();
    // A peer can be back before its old channel is known dead, and must be greeted all the same.
    socket.set(zmq::sockopt::xpub_verbose, true);
    if (endpoint.starts_with(kTcp)) {
      if (!key_checker_) key_checker_.emplace(loop_, context_, public_key(keys_.connecting));
      socket.set(zmq::sockopt::curve_server, true);
      socket.set(zmq::sockopt::curve_secretkey, keys_.binding);
    }
    try {
      uninterrupted([&] { socket.bind(prepare(socket, endpoint)); });
    } catch (const zmq::error_t& error) {
      throw Failure("cannot listen on {} for the bus: {}; set bus.listen to another", endpoint,
                    error.what());
    }
    return channel;
  }

  std::unique_ptr<Channel> connect(const std::string& endpoint, Receiver receiver) override {
    auto channel =
        std::make_unique<ZmqChannel>(loop_, context_, channels_, std::move(receiver), nullptr);
    zmq::socket_t& socket = channel->socket();
    // Nothing is queued for a peer that is down.
    socket.set(zmq::sockopt::immediate, true);
    if (endpoint.starts_with(kTcp)) {
      socket.set(zmq::sockopt::curve_serverkey, public_key(keys_.binding));
      socket.set(zmq::sockopt::curve_publickey, public_key(keys_.connecting));
      socket.set(zmq::sockopt::curve_secretkey, keys_.connecting);
      socket.set(zmq::sockopt::connect_timeout, kConnectTimeoutMs);
    } else {
      socket.set(zmq::sockopt::reconnect_ivl, 20);
    }
    try {
      const std::string address = prepare(socket, endpoint);
      if (NamedPeer::is_named(endpoint)) {
        channel->follow({endpoint, look_up_});
      } else {
        uninterrupted([&] { socket.connect(address); });
      }
    } catch (const zmq::error_t& error) {
      throw Failure("cannot connect to {}: {}", endpoint, error.what());
    }
    return channel;
  }

  void flush() override {
    for (ZmqChannel* channel : channels_) channel->flush();
  }

  void end_turn() override {
    flush();
    for (ZmqChannel* channel : channels_) channel->poll_input();
    if (key_checker_) key_checker_->poll_input();
  }

 private:
  // Sets what both ends of such an endpoint need, and returns ZeroMQ's name for it.
  std::string prepare(zmq::socket_t& socket, const std::string& endpoint) {
    if (endpoint.starts_with(kTcp)) {
      socket.set(zmq::sockopt::ipv6, endpoint.find('[') != std::string::npos);
      socket.set(zmq::sockopt::tcp_maxrt, kDeadPeerMs);
      socket.set(zmq::sockopt::handshake_ivl, kDeadPeerMs);
      return endpoint;
    }
    if (!endpoint.starts_with(kLocal)) {
      throw Failure::invalid("\"{}\" is no bus endpoint; write tcp://HOST:PORT", endpoint);
    }
    // A socket's path holds 107 bytes, which a data folder's may exceed by itself.
    if (!folder_.valid()) folder_ = Descriptor(open(socket_folder_.c_str(), O_PATH | O_CLOEXEC));
    if (!folder_.valid()) system_error("cannot open " + socket_folder_.string()).or_throw();
    return fmt::format("ipc:///proc/self/fd/{}/{}.sock", folder_.get(),
                       endpoint.substr(kLocal.size()));
  }

  loop::Loop& loop_;
  const std::filesystem::path socket_folder_;
  const CurveKeys keys_;
  const LookUp look_up_;
  const std::shared_ptr<Zmq*> self_ = std::make_shared<Zmq*>(this);
  Descriptor folder_;
  zmq::context_t context_;
  std::optional<KeyChecker> key_checker_;
  std::set<ZmqChannel*> channels_;
};

}  // namespace

bool is_tcp_destination(std::string_view endpoint) {
  if (!endpoint.starts_with(kTcp)) return false;
  endpoint.remove_prefix(kTcp.size());
  const std::string_view host = endpoint.substr(0, endpoint.rfind(':'));
  if (host.empty() || host == endpoint || host.front() == '.' || host.front() == '-') return false;
  const auto fits = [](unsigned char letter) {
    return std::isalnum(letter) != 0 ||
           std::string_view(".-_:[]%").find(static_cast<char>(letter)) != std::string_view::npos;
  };
  const auto port = parse_decimal<std::uint16_t>(endpoint.substr(host.size() + 1));
  return port.value_or(0) != 0 && std::ranges::all_of(host, fits);
}

CurveKeys CurveKeys::generate() {
  const auto secret = [] {
    std::array<char, kKeyCharacters + 1> public_half{};
    std::array<char, kKeyCharacters + 1> secret_half{};
    if (zmq_curve_keypair(public_half.data(), secret_half.data()) != 0) {
      throw Failure("this ZeroMQ was built without CURVE; install Debian's libzmq5");
    }
    return std::string(secret_half.data());
  };
  return {secret(), secret()};
}

std::unique_ptr<ZmqNetwork> ZmqNetwork::create(loop::Loop& loop,
                                               const std::filesystem::path& socket_folder,
                                               const CurveKeys& keys, const LookUp& look_up) {
  return std::make_unique<Zmq>(loop, socket_folder, keys, look_up);
}

}  // namespace lattice::bus
