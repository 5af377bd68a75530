#pragma once

#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <set>
#include <string>

#include "base/metrics.h"
#include "base/uuid.h"
#include "bus/network.h"
#include "bus/stream.h"
#include "gateway/connections/connection.h"
#include "proto/age.pb.h"
#include "proto/session.pb.h"

namespace lattice::gateway {

// The gateway's side of the bus: one stream to the vault, and one to each instance that it has
// players in. It keeps each input until the other end has logged it, and hands outputs to the
// connections that they name.
class Uplinks {
 public:
  // Null if the connection is gone.
  using FindConnection = std::function<Connection*(ConnectionId)>;
  using TakeBulletin = std::function<void(const std::string&)>;

  struct Counts {
    std::uint64_t messages = 0;
    std::uint64_t deliveries = 0;
    std::uint64_t stale_voice = 0;
    Histogram delays;
  };

  Uplinks(
      std::string gateway, const settings::Settings& settings, bus::Network& network,
      FindConnection find, Clock clock = system_time_us,
      TakeBulletin take_bulletin = [](const std::string&) {});

  void to_vault(Connection& from, pb::VaultInput& input);
  // Only if the vault has heard of the connection, and only once.
  void report_closed(Connection& from, pb::NetError reason = pb::NET_SUCCESS);
  void join(Connection& from, const pb::VaultOutput::Ticket& ticket);
  void to_instance(Connection& from, const Uuid& instance, pb::AgeInput& input);
  void leave(Connection& from, const Uuid& instance, PlayerId player);
  // Tells the vault that this gateway lives, and how it fares.
  void report(std::string report);

  void tick();
  void end_turn(bool holding_instances_input = false);

  bool has_heard_vault() const { return has_heard_vault_; }
  // Everything sent has been acknowledged.
  bool settled() const;
  std::size_t backlog_bytes() const;
  std::size_t players() const { return players_.size(); }
  bool has_player(PlayerId player) const { return players_.contains(player); }
  const Counts& counts() const { return counts_; }

 private:
  struct Channel {
    std::uint64_t number = 0;
    bus::Stream stream;
    // Who sent each unacknowledged input, and its size.
    std::deque<std::pair<ConnectionId, std::size_t>> senders;
    // Those that end if the stream does.
    std::set<ConnectionId> connections;
    // For an instance.
    std::string worker;
    std::string topic;
  };
  struct Worker {
    std::string endpoint;
    std::unique_ptr<bus::Link> link;
  };

  void from_vault(pb::Envelope& envelope);
  void from_worker(const std::string& worker, pb::Envelope& envelope);
  void on_vault_beacon(const pb::Envelope& envelope);
  void learn_workers(const pb::Beacon& beacon);
  void resynchronize(const std::string& worker);
  void relocate(const Uuid& instance, const std::string& worker);
  void deliver(const pb::VaultOutput& output);
  void deliver(const pb::AgeOutput& output);
  void deliver_elsewhere(const Uuid& source, const pb::AgeOutput& output);
  void deliver_to(ConnectionId id, const pb::AgeOutput& output, std::string_view replies);

  void send(Channel& channel, Connection& from, std::string body);
  template <class Output>
  Status receive(Channel& channel, pb::Frame& frame);
  void credit(Channel& channel, std::size_t keep);
  // `shown` is for the players, and `reason` for the log.
  void abandon(Channel channel, pb::NetError shown, const std::string& reason);
  void abandon_vault(pb::NetError shown, const std::string& reason);
  void abandon_instance(const Uuid& instance, pb::NetError shown, const std::string& reason);
  // Without a link the frames are lost, as on a link that is down.
  void publish(Channel& channel, const Uuid& instance, bus::Link* link);
  void send_beacon(bus::Link& link, bool greeting, std::string report = {}) const;

  const std::string gateway_;
  const std::uint64_t hold_ticks_;
  bus::Network& network_;
  const FindConnection find_;
  const Clock clock_;
  const TakeBulletin take_bulletin_;

  std::unique_ptr<bus::Link> vault_link_;
  std::map<std::string, Worker> workers_;
  Channel vault_;
  // The store of the vault that the stream was begun with.
  std::string vault_store_;
  std::map<Uuid, Channel> instances_;
  // Those that may have something to publish.
  std::set<Uuid> dirty_;
  std::map<PlayerId, ConnectionId> players_;

  std::uint64_t streams_opened_ = 0;
  std::uint64_t ticks_ = 0;
  Counts counts_;
  bool has_heard_vault_ = false;
  // The vault has come back with another store. It is taken to be down until the hold runs out.
  bool vault_is_stranger_ = false;
};

}  // namespace lattice::gateway
