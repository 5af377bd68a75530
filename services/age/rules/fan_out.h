#pragma once

#include <cstdint>
#include <string>

#include "age/rules/effects.h"
#include "age/rules/members.h"
#include "uru/plasma/net_message.h"

namespace lattice::age {

// Turns the messages of one event into effects. Each is encoded once, and carries the event's
// time, because clients set their clocks by whatever they receive.
class FanOut {
 public:
  FanOut(const Members& members, std::uint64_t time_us, Effects& effects)
      : members_(members), time_us_(time_us), effects_(effects) {}

  std::uint64_t time_us() const { return time_us_; }
  plasma::UnifiedTime now() const { return plasma::UnifiedTime::from_unix_us(time_us_); }
  Effects& effects() { return effects_; }

  // These encode a message. One from a member carries that member's ID, whatever it claimed.
  std::string from_server(plasma::NetBody body) const;
  std::string from_member(const Member& sender, const pb::NetHeader& header,
                          plasma::NetBody body) const;

  // Returns an output for one connection, to which the caller adds.
  pb::AgeOutput& to_connection(const std::string& gateway, std::uint64_t connection);
  void send(const Member& receiver, plasma::NetBody body);
  void send(const MemberFilter& wanted, const std::string& message);
  // Sends a copy of `contents`, which must name no connections, to each gateway with receivers.
  void send_output(const MemberFilter& wanted, const pb::AgeOutput& contents);
  void send_at_most_once(const MemberFilter& wanted, const std::string& message);
  // To a player in another instance, or with no player, to everyone in all others.
  void send_elsewhere(PlayerId player, const std::string& message);

 private:
  void fan_out(const MemberFilter& wanted, std::vector<Effects::ToGateway>& outputs,
               const std::function<void(pb::AgeOutput&)>& fill) const;

  const Members& members_;
  const std::uint64_t time_us_;
  Effects& effects_;
  // The size of the newest output that to_connection() began.
  std::size_t batch_bytes_ = 0;
};

}  // namespace lattice::age
