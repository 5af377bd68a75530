#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "age/rules/age_state.h"
#include "age/rules/effects.h"
#include "age/rules/fan_out.h"
#include "age/rules/filter/filter.h"
#include "age/rules/games/manager.h"
#include "age/rules/members.h"
#include "age/rules/object_states.h"
#include "base/rules_version.h"
#include "base/status.h"

namespace lattice::age {

// Looks up the descriptors that an AgeSetup names.
using CatalogSource = std::function<std::shared_ptr<const sdl::Catalog>(const std::string& id)>;

// One age instance, as a state machine. It touches no socket, disk, clock or random source, so
// live play, recovery and replay all get the same effects from the same events.
class Instance {
 public:
  // Avatars are counted apart from other clones, so that nobody can use up the room for them.
  static constexpr std::size_t kMaxClones = 2048;
  static constexpr std::size_t kMaxAvatarsPerPlayer = 4;
  static constexpr std::size_t kMaxCloneBytes = 2048;
  static constexpr std::size_t kMaxLocksPerPlayer = 256;
  // A directed message to other instances is copied for each receiver, so it must be small.
  static constexpr std::size_t kMaxInterAgeBytes = 64 << 10;
  // How many of one member's messages regions may hold back, and the size of each.
  static constexpr int kMaxWithheld = 16;
  static constexpr std::size_t kMaxWithheldBytes = 1024;

  // Throws Failure if the snapshot is damaged, or of newer rules.
  explicit Instance(CatalogSource catalogs, const pb::AgeSnapshot& snapshot = {});

  // Applies one event. A refusal names the message and its fault, and changes and sends nothing.
  Status apply(const pb::AgeEvent& event, Effects& effects);
  pb::AgeSnapshot snapshot() const;

  // Empty until the vault has opened the instance.
  const std::string& age() const { return age_; }
  const pb::AgeSetup& setup() const { return setup_; }
  const Members& members() const { return members_; }
  const sdl::Catalog& catalog() const { return *catalog_; }
  const AgeState& age_state() const { return age_state_; }
  const ObjectStates& states() const { return states_; }
  const games::Manager& games() const { return games_; }
  // The age's variables as clients get them. Empty if the age has no descriptor.
  std::string seen_age_state() const { return visible_age_state(age_state_, age_, *catalog_); }
  // Makes the event that rolls this instance back to the state of `past`.
  pb::AgeEvent::Restore rollback_to(const Instance& past) const;
  // The member that an input came from, or null.
  Member* sender_of(const pb::AgeEvent& event);

 private:
  struct Clone {
    plasma::Uoid object;
    pb::AgeSnapshot::Clone stored;
  };

  // instance.cpp
  Status on_input(const pb::AgeEvent& event, FanOut& out);
  Status set_up(const pb::AgeSetup& setup);
  Orphan orphans() const;
  void go_idle();

  // membership.cpp
  void join(const std::string& gateway, const pb::AgeInput& input, FanOut& out);
  void leave(const Member& member, FanOut& out);
  void lose_gateway(const std::string& gateway, FanOut& out);
  void list_members(Member& asker, FanOut& out);
  void lock(const Member& sender, const pb::AgeInput::Lock& request, FanOut& out);

  // relay.cpp
  Status relay(Member& sender, const pb::AgeInput& input, FanOut& out);
  void relay_voice(const Member& sender, const pb::AgeInput& input, FanOut& out) const;
  void relay_listeners(const Member& sender, const pb::AgeInput& input, FanOut& out) const;
  MemberFilter audience(const Member& sender, const pb::NetHeader& header) const;
  // The part of the audience that has its initial state. The rest will find the change in theirs.
  MemberFilter loaded_audience(const Member& sender, const pb::NetHeader& header) const;

  // regions.cpp
  // Whether the sender is in none of the regions that the receiver cares about.
  bool withholds(const Member& sender, const Member& receiver) const;
  // Whether a message with this header is sent later to the members whom regions hide it from.
  bool keeps_withheld(const pb::NetHeader& header) const;
  // Keeps a message for the members who are too far away. Past the limits, they get it at once.
  void withhold(Member& sender, const pb::NetHeader& header, Withheld message, FanOut& out);
  void set_regions(Member& member, const pb::AgeInput::Regions& regions, FanOut& out);
  // Sends the sender's withheld messages to the members who have come near.
  void release_withheld(Member& sender, FanOut& out);
  void send_withheld(const Member& sender, const Withheld& message, const MemberFilter& wanted,
                     FanOut& out) const;
  void forget_withheld(const Member& leaver);

  // filter/instance_filter.cpp
  // Returns whether the message was changed, and so must be encoded anew.
  Result<bool> filter_message(const Member& sender, plasma::Creatable& message,
                              filter::Clones clones) const;
  Status filter_creatables(const Member& sender, const sdl::Record& record) const;
  bool is_harmless_warp(const Member& sender, const plasma::Creatable& message) const;

  // clones.cpp
  Status load_clone(Member& sender, const pb::AgeInput& input, FanOut& out);
  Status check_clone(const Member& sender, const plasma::Creatable& message) const;
  Status check_room(const Member& sender, bool for_avatar) const;
  // The loaded clone that `object` is a part of, or null.
  const Clone* clone_with(const plasma::Uoid& object) const;
  bool is_anothers_avatar(const Member& sender, const plasma::Uoid& object) const;
  void forget_clones(const std::function<bool(const Clone&)>& unwanted);
  void unload_avatars(const Member& leaver, FanOut& out);
  std::uint32_t send_clones(const Member& asker, const std::set<std::uint32_t>& rooms,
                            FanOut& out) const;

  // state.cpp
  Status set_state(Member& sender, const pb::AgeInput& input, FanOut& out);
  Status set_age_state(Member& sender, const pb::AgeInput& input, const plasma::Uoid& hook,
                       const sdl::Record& change, FanOut& out);
  void note_age_state_sent(const MemberFilter& receivers, const FanOut& out);
  void send_initial_state(Member& asker, const pb::AgeInput::StateRequest& request, FanOut& out);
  std::uint32_t send_states(const Member& asker,
                            const std::function<bool(const plasma::Uoid&)>& wanted, bool initial,
                            FanOut& out) const;
  void on_vault_message(const pb::VaultMessage& message, FanOut& out);
  void take_waiting_saves(FanOut& out);
  // Stops waiting for an edit of the descriptor that was undone before the instance took it.
  void take_pinned_saves(FanOut& out);
  // A change that may remove variables passes `seen_before`, so that clients zero the removed ones.
  void broadcast_age_state(FanOut& out, const std::string& seen_before = {});
  void report_age_state(FanOut& out) const;
  std::optional<plasma::Uoid> age_hook() const;
  bool is_age_state(const plasma::Uoid& object, const sdl::Record& record) const;

  // games/instance_games.cpp
  Status play(const Member& sender, const pb::AgeEvent& event, FanOut& out);
  // Calls `act` with a new Step, and makes effects of the messages that it leaves there.
  void run_games(FanOut& out, const std::function<void(games::Step&)>& act);

  // rollback.cpp
  void apply_rollback(const pb::AgeEvent::Restore& past, FanOut& out);

  CatalogSource catalogs_;
  std::shared_ptr<const sdl::Catalog> catalog_ = std::make_shared<sdl::Catalog>();
  std::set<std::uint16_t> allowed_classes_;
  RulesVersion rules_ = RulesVersion::k1;

  std::string age_;
  bool has_vault_ = false;
  pb::AgeSetup setup_;
  Members members_;
  PlayerId owner_;
  std::vector<Clone> clones_;
  ObjectStates states_;
  std::map<plasma::Uoid, PlayerId> locks_;
  AgeState age_state_;
  games::Manager games_;
};

}  // namespace lattice::age
