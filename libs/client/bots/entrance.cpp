#include "client/bots/entrance.h"

#include <fmt/core.h>

#include <array>
#include <future>
#include <thread>

#include "base/random.h"
#include "base/text.h"
#include "client/launcher.h"
#include "uru/plasma/server_messages.h"

namespace lattice::bots {

// Names the age's hook if the shard sends no state for it. The shard then lets clients name it.
constexpr std::int32_t kFallbackSequencePrefix = 1;
// A password is these bytes in hex. The game client uses no more than 15 characters.
constexpr std::size_t kPasswordBytes = 7;

constexpr std::array kNames = {"Ada",  "Bram", "Cleo", "Dov", "Esme", "Finn", "Gwen", "Hugo",
                               "Iris", "Joss", "Kira", "Lev", "Mina", "Nico", "Oona", "Piet"};

Entrance::Entrance(const Options& options)
    : options_(options), ini_(options.ini), run_tag_(to_hex(random_bytes(3))) {
  ini_.auth_host = client::auth_address(ini_, {.timeout = options_.patience}).text();
}

Persona Entrance::invent(std::size_t index, std::uint64_t seed) const {
  const std::string first = options_.name.empty() ? kNames[index % kNames.size()] : options_.name;
  const std::string name = fmt::format("{}-{}-{}", first, run_tag_, index + 1);
  return {name, "bot-" + ascii_lower(name), to_hex(random_bytes(kPasswordBytes)), seed};
}

client::Explorer Entrance::enroll(Persona& persona) const {
  options_.make_account(persona.account, persona.password);
  client::Explorer explorer(ini_, persona.account, persona.password,
                            {.timeout = options_.patience});
  explorer.create_player(persona.name);
  persona.player = explorer.id();
  return explorer;
}

client::Explorer Entrance::come_back(const Persona& persona, Duration patience) const {
  client::Explorer explorer(ini_, persona.account, persona.password, {.timeout = patience});
  explorer.select_player(persona.player);
  explorer.fetch_vault();
  return explorer;
}

Entries rush(const Entrance& entrance, std::span<const Persona> personas,
             std::span<const client::AgeInstance> instances) {
  // The game client waits this long for a reply.
  constexpr Duration kPatience = std::chrono::minutes(5);
  // Time for the shard to notice that the bots have gone. DIRTSAND refuses a player who is online.
  constexpr Duration kAbsenceBeforeRush = std::chrono::milliseconds(500);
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
      counter.got_in(
          std::chrono::duration_cast<Duration>(std::chrono::steady_clock::now() - *start));
    } catch (const std::exception& error) {
      counter.failed(personas[index], error);
    }
  };

  std::vector<std::jthread> threads;
  try {
    while (threads.size() < personas.size()) threads.emplace_back(come_back, threads.size());
  } catch (const std::system_error& error) {
    starter.set_value(std::nullopt);
    throw Failure("the rush needs {} threads and got {} ({}); raise ulimit -u", personas.size(),
                  threads.size(), error.what());
  }
  std::this_thread::sleep_for(kAbsenceBeforeRush);
  starter.set_value(std::chrono::steady_clock::now());
  threads.clear();
  return counter.entries();
}

plasma::Uoid age_hook(const client::Arrival& arrival) {
  const plasma::Uoid fallback = plasma::age_sdl_hook(kFallbackSequencePrefix);
  const auto* state = arrival.state(fallback.name);
  return state != nullptr ? state->object : fallback;
}

}  // namespace lattice::bots
