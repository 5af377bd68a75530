#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/clock.h"
#include "base/uuid.h"
#include "uru/protocol/server_ini.h"
#include "uru/sdl/catalog.h"

// Simulated players, who check that the shard delivers what they send.
namespace lattice::bots {

struct Options {
  protocol::ServerIni ini;
  std::size_t bots = 8;
  // New instances of `age`, among which the bots are dealt.
  std::size_t instances = 1;
  std::string age = "Courtyard";
  // The start of the bots' names. Empty gives Ada, Bram and so on.
  std::string name;
  // The length of play, once all have linked in. With 0 they play until `stop` is set.
  double seconds = 10;
  double messages_per_second = 5;
  // Further players who keep coming and going during the play. Their messages are not counted.
  std::size_t visitors = 0;
  // Whether the bots drop after the play, and all come back at the same moment.
  bool rush = false;
  // Decides what each bot does. Names do not depend on it, and are new in each run.
  std::uint64_t seed = 1;
  // How long bots wait for a reply, and at the end for messages that are still under way.
  Duration patience = std::chrono::seconds(30);
  // The descriptors, which must agree with the shard's.
  std::shared_ptr<const sdl::Catalog> catalog = std::make_shared<sdl::Catalog>();
  // Creates an account, or throws. Several threads call it at once.
  std::function<void(const std::string& name, const std::string& password)> make_account;
  // If set, gets the progress one line at a time.
  std::function<void(const std::string& line)> narrate;
  // If set, ends the run early when it becomes true.
  const std::atomic<bool>* stop = nullptr;
};

// The outcome of attempts to log in, fetch the vault and link in.
struct Entries {
  std::uint64_t tried = 0;
  std::uint64_t failed = 0;
  std::string first_failure;
  // The times that the successful attempts took.
  Duration median{};
  Duration slowest{};
};

struct Report {
  // Whether each message reached each other bot in its instance once and in order.
  bool flawless() const { return lost + duplicated + out_of_order + disconnected == 0; }

  std::size_t bots = 0;
  std::vector<Uuid> instances;
  // The time until all bots had their accounts and had linked in.
  double gathering_seconds = 0;
  // From the first message to the end of play or the last delivery, whichever is later.
  double seconds = 0;
  std::uint64_t sent = 0;
  // Turns that bots skipped because the shard, or this process, was not keeping up.
  std::uint64_t held_back = 0;
  // These four count a message once for each receiver. One that reaches another instance counts as
  // duplicated.
  std::uint64_t delivered = 0;
  std::uint64_t lost = 0;
  std::uint64_t duplicated = 0;
  std::uint64_t out_of_order = 0;
  std::uint64_t disconnected = 0;
  double deliveries_per_second = 0;
  // From sending to receipt. A turn that this process takes late does not add to it.
  Duration delay_p50{};
  Duration delay_p99{};
  Duration delay_max{};
  std::optional<Entries> visits;
  std::optional<Entries> rush;
};

// Raises the process's limit on open files as far as it may, and plays. Throws Failure if the
// options make no sense or a bot cannot link in.
Report run_bots(const Options& options);

}  // namespace lattice::bots
