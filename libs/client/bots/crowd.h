#pragma once

#include <deque>
#include <map>
#include <string>
#include <unordered_map>

#include "base/files.h"
#include "client/bots/behavior.h"
#include "client/bots/bots.h"
#include "client/bots/tally.h"
#include "client/explorer.h"

namespace lattice::bots {

// The bots that have linked in: their connections, and the count of what they send and hear.
class Crowd {
 public:
  using Narrator = std::function<void(const std::string&)>;

  explicit Crowd(Narrator narrate);

  // `instance` is the index of the instance that the explorer is in.
  void add(client::Explorer explorer, Behavior behavior, std::size_t instance);

  // Has the next bot in turn send a message.
  void take_turn();
  // Handles what has arrived, waiting at most that long for it, and sends the pings that are due.
  void listen(Duration wait_at_most);

  // Closes every connection and forgets the bots, so report() comes first.
  void disperse() { bots_.clear(); }

  std::size_t connected() const { return bots_.size() - counts_.disconnected; }
  std::uint64_t delivered() const { return counts_.delivered; }
  bool all_delivered() const { return counts_.delivered >= deliveries_due_; }
  // Fills in the counts and delays. What is still under way counts as lost.
  Report report() const;

 private:
  struct Bot {
    client::Explorer explorer;
    Behavior behavior;
    std::size_t instance;
    client::Deadline next_ping;
    bool connected = true;
    std::uint32_t sent = 0;
    // The message numbers received, by the sender's KI number.
    std::map<std::uint32_t, Sequence> heard;
  };

  void serve(Bot& bot, bool game);
  void hear(Bot& bot, const plasma::NetMessage& message);
  void overhear_chat(const Bot& bot, const plasma::NetMessage& message);
  void keep_alive();
  void drop(Bot& bot);

  Narrator narrate_;
  Descriptor epoll_;
  std::deque<Bot> bots_;
  // How many connected bots each instance has.
  std::map<std::size_t, std::size_t> members_;
  // Each bot's instance, by its KI number.
  std::unordered_map<std::uint32_t, std::size_t> instances_;
  std::size_t turn_ = 0;
  std::uint64_t deliveries_due_ = 0;
  Report counts_;
  Delays delays_;
  client::Deadline next_upkeep_;
  client::Deadline next_quote_;
};

}  // namespace lattice::bots
