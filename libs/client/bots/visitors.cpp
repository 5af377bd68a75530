#include "client/bots/visitors.h"

namespace lattice::bots {
namespace {

using namespace std::chrono_literals;
using std::chrono::steady_clock;

constexpr unsigned kVisitsPerNewInstance = 4;
constexpr Duration kShortestStay = 2s;
constexpr Duration kLongestStay = 5s;
constexpr Duration kTimeBetweenVisits = 200ms;
// Bounds each wait, so that a visitor soon notices that it is to leave.
constexpr Duration kLongestWait = 100ms;

}  // namespace

Visitors::Visitors(const Options& options, const Entrance& entrance, const Repertoire& repertoire,
                   std::span<const Persona> personas,
                   std::span<const client::AgeInstance> instances)
    : options_(options), entrance_(entrance), repertoire_(repertoire), instances_(instances) {
  for (const Persona& persona : personas) {
    threads_.emplace_back(
        [this, &persona](const std::stop_token& stop) { keep_visiting(persona, stop); });
  }
}

Entries Visitors::finish() {
  for (std::jthread& thread : threads_) thread.request_stop();
  threads_.clear();
  return counter_.entries();
}

void Visitors::keep_visiting(const Persona& persona, const std::stop_token& stop) {
  std::minstd_rand random(persona.seed);
  do {
    try {
      visit(persona, random, stop);
    } catch (const std::exception& error) {
      counter_.failed(persona, error);
    }
    std::this_thread::sleep_for(kTimeBetweenVisits);
  } while (!stop.stop_requested());
}

void Visitors::visit(const Persona& persona, std::minstd_rand& random,
                     const std::stop_token& stop) {
  const client::Deadline begun = steady_clock::now();
  client::Explorer explorer = entrance_.come_back(persona, options_.patience);
  const client::Arrival arrival = explorer.link(random() % kVisitsPerNewInstance == 0
                                                    ? explorer.auth().init_age(options_.age)
                                                    : instances_[random() % instances_.size()]);
  const auto time_to_get_in = std::chrono::duration_cast<Duration>(steady_clock::now() - begun);
  const Duration stay = kShortestStay + Duration(random() % (kLongestStay - kShortestStay).count());
  Behavior behavior(repertoire_, persona.player, persona.name, age_hook(arrival), random());
  const client::Deadline arrived = steady_clock::now();
  client::GameConnection& game = explorer.game();
  for (double sent = 0; !stop.stop_requested() && steady_clock::now() < arrived + stay;) {
    const std::chrono::duration<double> played = steady_clock::now() - arrived;
    if (sent < played.count() * options_.messages_per_second) {
      game.post(behavior.next());
      game.poll();
      ++sent;
    } else {
      game.wait(client::after(kLongestWait));
    }
    game.inbox().clear();
    if (game.closed()) throw Failure("the game connection closed during a visit");
  }
  counter_.got_in(time_to_get_in);
}

}  // namespace lattice::bots
