#pragma once

#include <optional>
#include <string>

#include "age/host/committer.h"
#include "age/host/streams.h"
#include "bus/roster.h"

namespace lattice::age {

// A loaded instance. It decides what happens next: it takes frames into its Streams, turns their
// messages and the passing of time into events for its Committer, and puts the effects back into
// the Streams.
class HostedInstance {
 public:
  // While the outbox to a gateway or to the vault holds more than this, that gateway's input waits.
  static constexpr std::size_t kBusyOutboxBytes = 8 << 20;
  // How much of each turn an instance gets, so that a flood in one does not hold up the others.
  static constexpr Duration kShareOfTurn{1000};

  // Recovers whatever the store holds. Nothing is written until the vault opens the instance.
  HostedInstance(Context& context, const Uuid& id);

  // Takes a frame from a gateway or the vault, and applies the messages that are ready.
  void receive(pb::Envelope& envelope);
  // Applies gateways' messages until none is ready, or the share of this turn is used up.
  void apply_inputs();
  bool has_input_left() const { return has_input_left_; }
  // Call once the store is flushed. Returns whether more is to come without new input.
  bool publish(journal::WriteNumber synced, const Streams::Publish& out);

  // `peer` is a gateway, or kVault.
  void resynchronize(const std::string& peer);
  void drop_dead_gateways(const bus::Roster& roster);
  void on_setups_changed() { setup_current_ = false; }
  void tick();

  // It has been empty for its linger time, no gateway uses it, and the vault has all its reports.
  bool idle() const;
  void unload();
  void write_snapshot() { committer_.write_snapshot(streams_.save(), false); }

  std::size_t players() const { return instance().members().size(); }
  std::size_t outbox_bytes() const;

 private:
  HostedInstance(Context& context, const Uuid& id, const pb::AgeHead& head);
  const Instance& instance() const { return committer_.instance(); }

  // False if the frame shows that its stream is broken.
  bool take_frame(pb::Envelope& envelope);
  void drop_gateway(const std::string& gateway, const std::string& reason);

  void apply_vault_messages();
  // False if the gateway's next message must wait.
  bool try_input(bus::Stream& gateway);
  bool catch_up_with_vault(pb::Envelope& vault_outbox);
  // `event` holds the next message of `source`, which this consumes.
  void apply_message(bus::Stream& source, pb::AgeEvent& event);
  void update_setup();
  void run_game_timers();
  void commit_and_send(pb::AgeEvent& event);

  Context& context_;
  const Uuid id_;
  Committer committer_;
  Streams streams_;

  std::uint64_t empty_ticks_ = 0;
  // When the share of this turn ends. Unset until the turn's first input.
  std::optional<std::uint64_t> share_ends_us_;
  bool has_input_left_ = false;
  // Whether the log's last AgeSetup is known to match the worker's settings and content.
  bool setup_current_ = false;
  bool vault_gave_up_ = false;
};

}  // namespace lattice::age
