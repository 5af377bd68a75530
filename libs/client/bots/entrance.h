#pragma once

#include <mutex>
#include <span>
#include <string>

#include "client/bots/bots.h"
#include "client/bots/tally.h"
#include "client/explorer.h"

// How bots get into a shard. Several threads may use each of these classes at once.
namespace lattice::bots {

struct Persona {
  std::string name;
  std::string account;
  std::string password;
  std::uint64_t seed = 0;
  // Set by Entrance::enroll().
  PlayerId player;
};

class Entrance {
 public:
  // Asks the gatekeeper for the auth address once, so that the bots need not.
  explicit Entrance(const Options& options);

  // Makes up a persona with names that no other run has.
  Persona invent(std::size_t index, std::uint64_t seed) const;
  // Creates the persona's account and player, and stays logged in.
  client::Explorer enroll(Persona& persona) const;
  // Logs in again, and fetches the vault.
  client::Explorer come_back(const Persona& persona, Duration patience) const;

 private:
  const Options& options_;
  protocol::ServerIni ini_;
  const std::string run_tag_;
};

class EntryCounter {
 public:
  void got_in(Duration time) {
    const std::scoped_lock lock(mutex_);
    ++counts_.tried;
    times_.add(time);
  }
  void failed(const Persona& persona, const std::exception& error) {
    const std::scoped_lock lock(mutex_);
    ++counts_.tried;
    if (++counts_.failed == 1) counts_.first_failure = persona.name + ": " + error.what();
  }
  Entries entries() const {
    const std::scoped_lock lock(mutex_);
    Entries entries = counts_;
    entries.median = times_.percentile(0.5);
    entries.slowest = times_.max();
    return entries;
  }

 private:
  mutable std::mutex mutex_;
  Entries counts_;
  Delays times_;
};

// The bots log in, fetch their vault and link in at the same moment, each in a thread of its own,
// and stay until the last is in or has failed. They are dealt among the instances in turn.
Entries rush(const Entrance& entrance, std::span<const Persona> personas,
             std::span<const client::AgeInstance> instances);

// The object that holds the age's state.
plasma::Uoid age_hook(const client::Arrival& arrival);

}  // namespace lattice::bots
