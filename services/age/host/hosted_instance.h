#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "age/host/instance_log.h"
#include "age/host/setups.h"
#include "age/rules/instance.h"
#include "base/clock.h"
#include "bus/roster.h"
#include "bus/stream.h"

namespace lattice::age {

// What the instances of one worker share.
struct Host {
  journal::Store& store;
  const Clock clock;
  const CatalogSource catalogs;
  Setups setups;
  const std::size_t snapshot_bytes;

  // The last write that must reach the disk.
  journal::WriteNumber sync_wanted = 0;
  std::uint64_t events = 0;
  std::uint64_t logged_bytes = 0;
  // How many inputs the rules refused, by their kind.
  std::map<std::string, std::uint64_t> refused = {
      {"refused_clone", 0}, {"refused_game", 0}, {"refused_relay", 0}, {"refused_state", 0}};
};

// A loaded instance with its log and its streams: one to each gateway that has players in it,
// and one to the vault. Recovery runs the logged events through the same code as live play,
// which puts the same messages into the streams again.
class HostedInstance {
 public:
  // An empty topic means the vault.
  using Publish = std::function<void(const std::string& topic, const pb::Envelope&)>;

  // A gateway with more than this unacknowledged has its input left waiting.
  static constexpr std::size_t kBusyBacklogBytes = 8 << 20;
  // One with more than this is given up, so that it cannot exhaust the worker's memory.
  static constexpr std::size_t kMaxBacklogBytes = 64 << 20;

  // Of each turn, from its first input, so that a flood in one instance does not hold up others.
  static constexpr Duration kShareOfTurn{1000};

  // Recovers whatever the store holds. Nothing is written until the vault opens the instance.
  HostedInstance(Host& host, const Uuid& id);

  // A frame from a gateway, or with none named, from the vault.
  void receive(pb::Envelope& envelope);
  // Goes on with the input that its share of the last turn was too short for.
  void resume();
  bool has_input_left() const { return has_input_left_; }
  void resynchronize(const std::string& gateway);
  // Gives up those that are dead or too far behind.
  void check_gateways(const bus::Roster& roster);
  // Host::setups has changed.
  void reconsider_setup();
  void tick();
  // Call once the store is flushed. Returns whether more is to come without new input.
  bool publish(journal::WriteNumber synced, const Publish& out);

  // It has been empty for its linger time, no gateway uses it, and the vault has all its reports.
  bool idle() const;
  void unload();
  void write_snapshot(journal::Batch batch = {});

  std::size_t players() const { return instance_.members().size(); }
  std::size_t backlog_bytes() const;

 private:
  struct Peer {
    std::uint64_t number = 0;
    bus::Stream stream;
  };

  HostedInstance(Host& host, const Uuid& id, const pb::AgeHead& head);
  HostedInstance(Host& host, const Uuid& id, const pb::AgeHead& head, const Checkpoint& start);

  Peer* peer_for(pb::Envelope& envelope);
  // False if the frame shows that its stream is broken.
  bool take_frame(pb::Envelope& envelope);
  void consume_news();
  void consume_inputs();
  bool consume_input(const std::string& gateway, Peer& peer);
  // Takes the news that came with a join. False while we lack some that it follows, as after a
  // restore, until the vault has opened the instance anew.
  bool catch_up(pb::Envelope& news);
  void consume(const std::string& gateway, Peer& peer, pb::AgeEvent& event);
  void update_setup();
  void run_game_timers();
  pb::AgeEvent::Restore look_back(const pb::VaultMessage::Rollback& asked) const;
  void lose_gateway(const std::string& gateway, const std::string& reason);

  // Applies the event and appends it to the log.
  void commit(pb::AgeEvent& event);
  void recover(const pb::AgeEvent& event);
  void enqueue(const pb::AgeEvent& event, Effects& effects);
  void send_reset(const std::string& peer);
  pb::Envelope envelope_for(const std::string& gateway, std::uint64_t stream) const;

  Host& host_;
  const Uuid id_;
  const InstanceLog log_;
  Instance instance_;
  // By gateway. The vault is under the empty name.
  std::map<std::string, Peer> peers_;
  // Sent at most once, by topic.
  std::vector<std::pair<std::string, pb::Envelope>> datagrams_;

  journal::LogPosition last_;
  std::uint64_t snapshot_offset_ = 0;
  // Input and output, which recovery must go through.
  std::size_t bytes_since_snapshot_ = 0;
  std::size_t logged_since_snapshot_ = 0;
  std::uint64_t ticks_since_snapshot_ = 0;
  std::size_t snapshot_size_ = 0;
  // Of the last lasting event. Everything after it in the streams waits until that is synced.
  bus::Gate gate_ = 0;
  std::uint64_t last_time_us_ = 0;
  std::uint64_t empty_ticks_ = 0;
  // When its share of this turn ends, once that has begun.
  std::optional<std::uint64_t> share_ends_us_;
  bool has_input_left_ = false;
  bool marked_active_ = false;
  bool setup_current_ = false;
  bool vault_gave_up_ = false;
};

}  // namespace lattice::age
