#pragma once

#include <functional>
#include <list>
#include <thread>

#include "base/files.h"
#include "proto/auth.pb.h"
#include "uru/plasma/net_message.h"
#include "uru/protocol/handshake.h"
#include "uru/protocol/server_ini.h"

namespace lattice::testing {

struct PeerQuirks {
  // Refuses every key exchange with this.
  pb::NetError key_error = pb::NET_SUCCESS;
  // How often to relay the nth message that has a context to each other member. Below zero,
  // hangs up on the sender.
  std::function<int(std::uint32_t context)> copies = [](std::uint32_t) { return 1; };
  // Relays those messages to the members of the other instances instead.
  bool misroutes = false;
  bool ignores_key_offers = false;
};

// Just enough of a shard, on a free loopback port and in a thread of its own, to try a client on.
// Any account logs in with kPassword, and kFile is the only file, sent a byte at a time.
class LoopbackPeer {
 public:
  static constexpr const char* kPassword = "hunter2";
  static constexpr std::string_view kFile = "abc";
  static constexpr std::uint32_t kCapabilities = 5;

  explicit LoopbackPeer(PeerQuirks quirks = {});
  ~LoopbackPeer();

  const protocol::ServerIni& ini() const { return ini_; }

 private:
  struct Client;

  void run();
  bool receive(Client& client);
  bool handle_next(Client& client);
  void exchange_keys(Client& client, const protocol::KeyOffer& offer);
  void answer_auth(Client& client, const pb::auth::Request& request);
  void answer_net(Client& client, const plasma::NetMessage& message);

  PeerQuirks quirks_;
  protocol::ServerIni ini_;
  Descriptor listener_;
  std::list<Client> clients_;
  std::vector<std::string> instances_;
  std::uint32_t last_player_ = 100;
  std::thread thread_;
};

}  // namespace lattice::testing
