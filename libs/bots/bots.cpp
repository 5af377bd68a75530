#include "bots/bots.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/files.h"
#include "base/random.h"
#include "base/text.h"
#include "bots/crowd.h"
#include "client/launcher.h"
#include "plasma/server_messages.h"

namespace lattice::bots {
namespace {

using namespace std::chrono_literals;
using std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;

constexpr std::size_t kArrivalsNarrated = 8;
constexpr Duration kProgressInterval = 5s;
// After the last delivery, for duplicates to show.
constexpr Duration kLinger = 100ms;
// So that sending cannot starve receiving.
constexpr int kTurnsAtOnce = 64;
// Turns that are older than this are let pass, so that a stall is not followed by a burst.
constexpr double kMaxLagSeconds = 1;
// For an age whose state the shard does not send, and which it therefore lets clients name.
constexpr std::int32_t kFallbackSequencePrefix = 1;

constexpr std::array kNames = {"Ada",  "Bram", "Cleo", "Dov", "Esme", "Finn", "Gwen", "Hugo",
                               "Iris", "Joss", "Kira", "Lev", "Mina", "Nico", "Oona", "Piet"};

void check(const Options& options) {
  if (options.instances < 1 || options.instances > options.bots) {
    throw Failure("there must be at least one instance, and at least one bot for each");
  }
  if (!(options.seconds >= 0) || !(options.messages_per_second >= 0)) {
    throw Failure("the seconds and the messages per second cannot be negative");
  }
}

class Run {
 public:
  explicit Run(const Options& options)
      : options_(options),
        ini_(options.ini),
        repertoire_(*options.catalog, options.age),
        crowd_([this](const std::string& line) { narrate(line); }),
        seeds_(options.seed) {}

  Report perform() {
    for (const std::string& line : repertoire_.skipped(options_.age)) narrate(line);
    gather();
    start_ = steady_clock::now();
    play();
    const double seconds = await_stragglers();

    Report report = crowd_.report();
    for (const client::AgeInstance& instance : instances_)
      report.instances.push_back(instance.uuid);
    report.held_back += turns_passed_;
    report.seconds = seconds;
    if (seconds > 0) report.deliveries_per_second = static_cast<double>(report.delivered) / seconds;
    return report;
  }

 private:
  void narrate(const std::string& line) const {
    if (options_.narrate) options_.narrate(line);
  }
  bool stopped() const { return options_.stop != nullptr && options_.stop->load(); }
  double elapsed() const { return Seconds(steady_clock::now() - start_).count(); }

  bool progress_is_due() {
    if (steady_clock::now() < next_progress_) return false;
    next_progress_ = client::after(kProgressInterval);
    return true;
  }

  void gather() {
    // The gatekeeper is asked once, not by every bot.
    ini_.auth_host = client::auth_address(ini_, {.timeout = options_.patience}).text();
    for (std::size_t index = 0; index < options_.bots && !stopped(); ++index) {
      const std::string name =
          fmt::format("{}-{}-{}", kNames[index % kNames.size()], run_tag_, index + 1);
      try {
        admit(name, index % options_.instances);
      } catch (const Failure& failure) {
        throw Failure(fmt::format("bot {} could not link in: {}", name, failure.what()));
      }
      if (progress_is_due()) narrate(fmt::format("{} of {} linked in.", index + 1, options_.bots));
      crowd_.listen(Duration::zero());
    }
  }

  void admit(const std::string& name, std::size_t instance) {
    // The client uses no more than 15 characters.
    const std::string password = to_hex(random_bytes(7));
    const std::string account = "bot-" + ascii_lower(name);
    options_.make_account(account, password);
    client::Explorer explorer(ini_, account, password, {.timeout = options_.patience});
    explorer.create_player(name);
    explorer.fetch_vault();
    if (instance == instances_.size()) instances_.push_back(explorer.auth().init_age(options_.age));
    const client::Arrival arrival = explorer.link(instances_[instance]);

    if (crowd_.connected() < kArrivalsNarrated) {
      narrate(fmt::format("{} links in to {} {}; {} already there.", name, options_.age,
                          instances_[instance].uuid.text(), arrival.members.size()));
    }
    plasma::Uoid hook = plasma::age_sdl_hook(kFallbackSequencePrefix);
    if (const auto* state = arrival.state(hook.name)) hook = state->object;
    Behavior behavior(repertoire_, explorer.id(), name, hook, seeds_());
    crowd_.add(std::move(explorer), std::move(behavior), instance);
  }

  void play() {
    if (stopped()) return;
    narrate(fmt::format("All {} bots are in, and each sends {:g} messages a second.", options_.bots,
                        options_.messages_per_second));
    next_progress_ = client::after(kProgressInterval);
    while (!stopped() && crowd_.connected() > 0 &&
           (options_.seconds == 0 || elapsed() < options_.seconds)) {
      crowd_.listen(take_due_turns());
      if (progress_is_due()) narrate_progress();
    }
  }

  // Returns how long it is until the next one.
  Duration take_due_turns() {
    const double rate = options_.messages_per_second * static_cast<double>(options_.bots);
    if (rate == 0) return kProgressInterval;
    const auto turns_by = [&](double time) {
      return static_cast<std::uint64_t>(std::max(0.0, time * rate));
    };
    const double now = elapsed();
    if (const std::uint64_t stale = turns_by(now - kMaxLagSeconds); stale > turns_) {
      turns_passed_ += stale - turns_;
      turns_ = stale;
    }
    for (int taken = 0; taken < kTurnsAtOnce && turns_ <= turns_by(now); ++taken, ++turns_) {
      crowd_.take_turn();
    }
    const Seconds wait(static_cast<double>(turns_) / rate - elapsed());
    return std::chrono::duration_cast<Duration>(std::min<Seconds>(wait, kProgressInterval));
  }

  void narrate_progress() const {
    const Report so_far = crowd_.report();
    narrate(fmt::format("{:.0f} s: {} bots, {} messages sent, {} delivered, 99% within {:.1f} ms.",
                        elapsed(), crowd_.connected(), so_far.sent, so_far.delivered,
                        Seconds(so_far.delay_p99).count() * 1000));
  }

  // Returns the length of the run in seconds.
  double await_stragglers() {
    double seconds = elapsed();
    client::Deadline give_up = client::after(options_.patience);
    while (!crowd_.all_delivered() && crowd_.connected() > 0 && steady_clock::now() < give_up) {
      const std::uint64_t before = crowd_.delivered();
      crowd_.listen(kLinger);
      if (progress_is_due()) narrate("Waiting for messages that are still under way.");
      if (crowd_.delivered() == before) continue;
      seconds = elapsed();
      give_up = client::after(options_.patience);
    }
    for (const auto end = client::after(kLinger); steady_clock::now() < end;)
      crowd_.listen(kLinger);
    return seconds;
  }

  const Options& options_;
  protocol::ServerIni ini_;
  const Repertoire repertoire_;
  Crowd crowd_;
  std::mt19937_64 seeds_;
  const std::string run_tag_ = to_hex(random_bytes(3));
  std::vector<client::AgeInstance> instances_;
  client::Deadline start_;
  client::Deadline next_progress_ = client::after(kProgressInterval);
  std::uint64_t turns_ = 0;
  std::uint64_t turns_passed_ = 0;
};

}  // namespace

Report run_bots(const Options& options) {
  check(options);
  raise_open_file_limit();
  return Run(options).perform();
}

}  // namespace lattice::bots
