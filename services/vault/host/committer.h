#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <set>
#include <string>

#include "base/clock.h"
#include "bus/stream.h"
#include "vault/host/authenticator.h"
#include "vault/host/vault_log.h"
#include "vault/rules/vault.h"

namespace lattice::vault {

// The vault's rules on their store. An event, its changes to the tables, the messages that it
// sends and the place of the message that caused it go into one write, so that after any crash
// each request has taken effect exactly once and its answer is still on its way.
class Committer {
 public:
  struct Peer {
    std::uint64_t number = 0;
    bus::Stream stream;
    // For each row of messages, the number of its last.
    std::deque<std::uint64_t> rows;
    pb::StoredMessages unwritten;
  };
  // The vault has streams of two kinds, to gateways and to instances.
  struct PeerName {
    static PeerName of_gateway(const std::string& gateway) { return {gateway, {}}; }
    static PeerName of_instance(const Uuid& instance) { return {{}, instance}; }
    bool is_gateway() const { return !gateway.empty(); }
    auto operator<=>(const PeerName&) const = default;

    std::string gateway;
    Uuid instance;
  };

  Committer(journal::Store& store, std::string sealing_key, Clock clock);

  // The vault's end of its stream to an instance, in any view of its store. Empty if there is none.
  static pb::StoredStream stream_to(const journal::Rows& rows, const Uuid& instance);

  const Vault& rules() const { return rules_; }
  // Later than any before it, so that it can serve as a stamp or as a number.
  std::uint64_t now();
  pb::VaultEvent new_event() { return vault::new_event(now()); }

  void apply(const pb::VaultEvent& event);
  pb::AdminReply administer(pb::AdminRequest request);
  // Applies the peer's next message.
  void consume(const PeerName& name, Peer& peer);

  // Those in memory: all gateways, and the instances that have something unacknowledged.
  std::map<PeerName, Peer>& peers() { return peers_; }
  const std::map<PeerName, Peer>& peers() const { return peers_; }
  // Looks in the store too. Null if there is none.
  Peer* find(const PeerName& name);
  Peer& open(const PeerName& name, std::uint64_t number);
  void forget(const PeerName& name);
  // Takes the instances that have nothing under way out of memory.
  void evict_settled();
  // Call after the peer's stream has received a frame.
  void erase_acknowledged(const PeerName& name, Peer& peer);

  // Makes all so far safe from a crash, and starts the sync that gate() needs.
  void flush();
  // Starts syncing the events that nothing waits for, too.
  void sync_soon();
  // The write of the last lasting event. Nothing said since may go out before it is synced.
  bus::Gate gate() const { return gate_; }
  std::uint64_t offset() const { return head_.newest().offset(); }
  std::uint64_t history_bytes() const { return head_.bytes(); }
  // Erases some of the events that are before that time or beyond that size. False if none is.
  bool trim(std::uint64_t before_us, std::uint64_t max_bytes);

 private:
  // `read` is the input, if it is one that may be answered again.
  Effects run(const pb::VaultEvent& event, const std::string* read,
              const std::function<void()>& take_cause);
  void send(const PeerName& name, Peer& peer, std::string body, std::uint64_t stamp,
            const std::string* read);
  void attach_news(pb::VaultOutput::Ticket& ticket);
  void save_stream(const PeerName& name, Peer& peer);
  std::string answer_again(const std::string& gateway, const std::string& read);
  void write_pending();

  journal::Store& store_;
  const Clock clock_;
  Vault rules_;
  Authenticator authenticator_;
  std::map<PeerName, Peer> peers_;
  // Goes out with the next logged event, or at the end of the turn.
  journal::Batch pending_;
  std::set<PeerName> changed_peers_;
  journal::WriteNumber written_;
  bus::Gate gate_ = 0;
  bus::Gate sync_requested_ = 0;
  pb::VaultLogHead head_;
  std::uint64_t offset_at_trim_ = head_.newest().offset();
  std::uint64_t offset_at_sync_ = offset_at_trim_;
  std::uint64_t last_time_us_ = 0;
};

}  // namespace lattice::vault
