#pragma once

#include <map>
#include <memory>
#include <set>
#include <string>

#include "gateway/uplinks/vault_uplink.h"

namespace lattice::gateway {

// The gateway's channels to the workers, and its stream to each instance that it has players in.
class AgeUplinks {
 public:
  struct Counts {
    std::uint64_t messages = 0;
    std::uint64_t stale_voice = 0;
  };
  struct Target {
    Uplink uplink;
    std::string worker;
  };

  AgeUplinks(UplinkContext& context, VaultUplink& vault) : context_(context), vault_(vault) {}

  void join(Connection& from, const pb::VaultOutput::Ticket& ticket);
  void send(Connection& from, const Uuid& instance, pb::AgeInput& input);
  void leave(Connection& from, const Uuid& instance, PlayerId player);

  // Connects to exactly the workers that the vault's beacon lists.
  void set_workers(const pb::Beacon& beacon);
  // Takes the vault's word on where an instance is. No worker means that it is gone.
  void relocate(const Uuid& instance, const std::string& worker);

  void send_beacons();
  void tick();
  void publish();

  const std::map<Uuid, Target>& instances() const { return instances_; }
  std::size_t players() const { return players_.size(); }
  bool has_player(PlayerId player) const { return players_.contains(player); }
  const Counts& counts() const { return counts_; }

 private:
  struct Worker {
    std::string endpoint;
    std::unique_ptr<bus::Channel> channel;
  };

  void receive(const std::string& worker, pb::Envelope& envelope);
  void receive_frame(const std::string& worker, const Uuid& instance, pb::Envelope& envelope);
  void deliver_datagram(const Uuid& source, const pb::AgeOutput& output);
  void resynchronize(const std::string& worker);
  void abandon(const Uuid& instance, pb::NetError shown, const std::string& reason);

  UplinkContext& context_;
  VaultUplink& vault_;
  std::map<std::string, Worker> workers_;
  std::map<Uuid, Target> instances_;
  // The instances whose streams may have frames to publish.
  std::set<Uuid> dirty_;
  std::map<PlayerId, ConnectionId> players_;
  Counts counts_;
};

}  // namespace lattice::gateway
