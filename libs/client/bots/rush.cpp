#include "client/bots/rush.h"

#include <fmt/core.h>

#include <future>
#include <thread>

namespace lattice::bots {
namespace {

using namespace std::chrono_literals;
using std::chrono::steady_clock;

// The game waits so long for a reply.
constexpr Duration kPatience = 5min;
// For the shard to notice that they have gone. DIRTSAND refuses a player who is still online.
constexpr Duration kAbsenceBeforeRush = 500ms;

}  // namespace

Entries rush(const Entrance& entrance, std::span<const Persona> personas,
             std::span<const client::AgeInstance> instances) {
  EntryCounter counter;
  std::vector<std::optional<client::Explorer>> explorers(personas.size());
  // The common start, or none if the rush is called off.
  std::promise<std::optional<client::Deadline>> starter;
  const auto come_back = [&, awaited = starter.get_future().share()](std::size_t index) {
    const std::optional<client::Deadline> start = awaited.get();
    if (!start) return;
    try {
      explorers[index].emplace(entrance.come_back(personas[index], kPatience));
      explorers[index]->link(instances[index % instances.size()]);
      counter.got_in(std::chrono::duration_cast<Duration>(steady_clock::now() - *start));
    } catch (const std::exception& error) {
      counter.failed(personas[index], error);
    }
  };

  std::vector<std::jthread> threads;
  try {
    while (threads.size() < personas.size()) threads.emplace_back(come_back, threads.size());
  } catch (const std::system_error& error) {
    starter.set_value(std::nullopt);
    throw Failure(fmt::format("the rush needs {} threads and got {} ({}); raise ulimit -u",
                              personas.size(), threads.size(), error.what()));
  }
  std::this_thread::sleep_for(kAbsenceBeforeRush);
  starter.set_value(steady_clock::now());
  threads.clear();
  return counter.entries();
}

}  // namespace lattice::bots
