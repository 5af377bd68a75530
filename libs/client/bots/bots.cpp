#include "client/bots/bots.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <mutex>
#include <thread>

#include "base/files.h"
#include "client/bots/crowd.h"
#include "client/bots/entrance.h"
#include "client/bots/visitors.h"

namespace lattice::bots {
namespace {

using namespace std::chrono_literals;
using std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;

constexpr std::size_t kArrivalsNarrated = 8;
constexpr Duration kProgressInterval = 5s;
// How long to listen after the last delivery, so that duplicates show.
constexpr Duration kLinger = 100ms;
// Bounds the sends between two reads, so that sending cannot starve receiving.
constexpr int kTurnsAtOnce = 64;
// Turns that are older than this are skipped, so that a stall is not followed by a burst.
constexpr double kMaxLagSeconds = 1;
// Keeps the count of turns within its type.
constexpr int kMaxMessagesPerSecond = 1'000'000;
constexpr std::size_t kAdmittedAtOnce = 32;
constexpr Duration kGatheringInterval = 5ms;
// The default of limits.connections_per_address.
constexpr std::size_t kUsualConnectionLimit = 256;

void check(const Options& options) {
  if (options.instances < 1 || options.instances > options.bots) {
    throw Failure::invalid("there must be at least one instance, and at least one bot for each");
  }
  if (!(options.seconds >= 0) || !(options.messages_per_second >= 0)) {
    throw Failure::invalid("the seconds and the messages per second cannot be negative");
  }
  if (options.messages_per_second > kMaxMessagesPerSecond) {
    throw Failure::over_limit("a bot sends at most {} messages a second", kMaxMessagesPerSecond);
  }
}

class Run {
 public:
  explicit Run(const Options& options)
      : options_(options),
        entrance_(options),
        repertoire_(*options.catalog, options.age),
        crowd_([this](const std::string& line) { narrate(line); }),
        seeds_(options.seed) {}

  Report perform() {
    for (const std::string& line : repertoire_.skipped(options_.age)) narrate(line);
    gather();
    const double gathering_seconds = elapsed();
    const std::span<const Persona> cast(personas_);
    std::optional<Visitors> visitors;
    if (options_.visitors > 0 && !stopped()) {
      visitors.emplace(options_, entrance_, repertoire_, cast.subspan(options_.bots), instances_);
    }
    start_ = steady_clock::now();
    play();
    const double seconds = await_stragglers();

    Report report = crowd_.report();
    for (const auto& instance : instances_) report.instances.push_back(instance.uuid);
    report.held_back += turns_skipped_;
    report.gathering_seconds = gathering_seconds;
    report.seconds = seconds;
    if (seconds > 0) report.deliveries_per_second = static_cast<double>(report.delivered) / seconds;
    if (visitors) report.visits = visitors->finish();
    if (options_.rush && !stopped()) {
      narrate("All drop, and come back at the same moment.");
      crowd_.disperse();
      report.rush = rush(entrance_, cast.first(options_.bots), instances_);
    }
    return report;
  }

 private:
  struct Newcomer {
    client::Explorer explorer;
    Behavior behavior;
    std::size_t instance;
  };

  void narrate(const std::string& line) const {
    const std::scoped_lock lock(mutex_);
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
    start_ = steady_clock::now();
    for (std::size_t index = 0; index < options_.bots + options_.visitors; ++index) {
      personas_.push_back(entrance_.invent(index, seeds_()));
    }
    // The first bot of each instance makes it.
    instances_.resize(options_.instances);
    admit_in_parallel(0, options_.instances);
    admit_in_parallel(options_.instances, personas_.size());
    std::erase_if(instances_, [](const client::AgeInstance& made) { return made.uuid.nil(); });
  }

  // Other threads admit the bots, while this one serves the connections of those who are in.
  void admit_in_parallel(std::size_t first, std::size_t end) {
    std::atomic<std::size_t> next = first;
    std::atomic<std::size_t> working = std::min(kAdmittedAtOnce, end - first);
    std::string failure;
    const auto work = [&](const std::stop_token& abandoned) {
      for (std::size_t index = 0;
           !stopped() && !abandoned.stop_requested() && (index = next++) < end;) {
        try {
          admit(index);
        } catch (const std::exception& error) {
          next = end;
          const std::scoped_lock lock(mutex_);
          if (failure.empty()) failure = explain(personas_[index], error);
        }
      }
      --working;
    };
    std::vector<std::jthread> threads(working.load());
    for (std::jthread& thread : threads) thread = std::jthread(work);
    for (bool last_round = false; !last_round;) {
      last_round = working == 0;
      crowd_.listen(kGatheringInterval);
      take_newcomers();
      if (progress_is_due()) {
        narrate(fmt::format("{} of {} linked in.", crowd_.connected(), options_.bots));
      }
    }
    if (!failure.empty()) throw Failure(failure);
  }

  std::string explain(const Persona& persona, const std::exception& error) const {
    std::string text = fmt::format("bot {} could not link in: {}", persona.name, error.what());
    const std::size_t connections = 2 * personas_.size();
    // A shard turns away a connection that is one too many before it answers the key exchange.
    const auto* failure = dynamic_cast<const Failure*>(&error);
    if (connections >= kUsualConnectionLimit && failure &&
        failure->code() == ErrorCode::kUnreachable) {
      text += fmt::format(
          "; the shard must take {} connections from this address (limits.connections_per_address)",
          connections);
    }
    return text;
  }

  void admit(std::size_t index) {
    Persona& persona = personas_[index];
    client::Explorer explorer = entrance_.enroll(persona);
    if (index >= options_.bots) return;  // A visitor links in later.
    explorer.fetch_vault();
    const std::size_t instance = index % options_.instances;
    if (index == instance) instances_[instance] = explorer.auth().init_age(options_.age);
    const client::Arrival arrival = explorer.link(instances_[instance]);
    if (index < kArrivalsNarrated) {
      narrate(fmt::format("{} links in to {} {}; {} already there.", persona.name, options_.age,
                          instances_[instance].uuid.text(), arrival.members.size()));
    }
    Behavior behavior(repertoire_, persona.player, persona.name, age_hook(arrival), persona.seed);
    const std::scoped_lock lock(mutex_);
    newcomers_.push_back({std::move(explorer), std::move(behavior), instance});
  }

  void take_newcomers() {
    const std::scoped_lock lock(mutex_);
    for (auto& [explorer, behavior, instance] : newcomers_) {
      crowd_.add(std::move(explorer), std::move(behavior), instance);
    }
    newcomers_.clear();
  }

  void play() {
    if (stopped()) return;
    narrate(fmt::format("All {} bots are in, and each sends {:g} messages a second.", options_.bots,
                        options_.messages_per_second));
    next_progress_ = client::after(kProgressInterval);
    while (!stopped() && crowd_.connected() > 0 && !played_out()) {
      crowd_.listen(take_due_turns());
      if (progress_is_due()) narrate_progress();
    }
  }

  // The rate of all the bots together.
  double turns_per_second() const {
    return options_.messages_per_second * static_cast<double>(options_.bots);
  }

  // How many turns are due before `time`, in seconds from the start of play.
  std::uint64_t turns_before(double time) const {
    if (options_.seconds > 0) time = std::min(time, options_.seconds);
    return static_cast<std::uint64_t>(std::ceil(std::max(0.0, time) * turns_per_second()));
  }

  // Play ends only when each turn is taken or skipped, even if this process is behind.
  bool played_out() const {
    return options_.seconds > 0 && elapsed() >= options_.seconds &&
           turns_ >= turns_before(options_.seconds);
  }

  // Returns the time until the next turn.
  Duration take_due_turns() {
    if (turns_per_second() == 0) return kProgressInterval;
    const double now = elapsed();
    if (const std::uint64_t stale = turns_before(now - kMaxLagSeconds); stale > turns_) {
      turns_skipped_ += stale - turns_;
      turns_ = stale;
    }
    for (int taken = 0; taken < kTurnsAtOnce && turns_ < turns_before(now); ++taken, ++turns_) {
      crowd_.take_turn();
    }
    const Seconds wait(static_cast<double>(turns_) / turns_per_second() - elapsed());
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
    const client::Deadline end = client::after(kLinger);
    while (steady_clock::now() < end) crowd_.listen(kLinger);
    return seconds;
  }

  const Options& options_;
  const Entrance entrance_;
  const Repertoire repertoire_;
  Crowd crowd_;
  std::mt19937_64 seeds_;
  // The bots, then the visitors.
  std::vector<Persona> personas_;
  std::vector<client::AgeInstance> instances_;
  // Guards the newcomers and the narration.
  mutable std::mutex mutex_;
  std::vector<Newcomer> newcomers_;
  client::Deadline start_;
  client::Deadline next_progress_ = client::after(kProgressInterval);
  std::uint64_t turns_ = 0;
  std::uint64_t turns_skipped_ = 0;
};

}  // namespace

Report run_bots(const Options& options) {
  check(options);
  raise_open_file_limit();
  return Run(options).perform();
}

}  // namespace lattice::bots
