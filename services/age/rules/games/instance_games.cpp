// Connects the game manager to its instance: events become turns, and turns become effects.

#include "age/rules/instance.h"

namespace lattice::age {

Status Instance::play(const Member& sender, const pb::AgeEvent& event, FanOut& out) {
  Status status;
  run_games(out, [&](games::Step& step) {
    step.seed = event.seed();
    step.player = sender.player();
    step.player_name = sender.name();
    step.admin = sender.admin();
    status = games_.handle(event.input().game().data(), step);
  });
  return status;
}

void Instance::run_games(FanOut& out, const std::function<void(games::Step&)>& act) {
  games::Step step{.time_us = out.time_us()};
  step.is_in_instance = [this](std::uint32_t player) {
    return members_.find_player(player) != nullptr;
  };
  act(step);

  Effects& effects = out.effects();
  // Sync first, so that the vault never acts on an event that a loss of power could undo here.
  if (!step.to_vault.empty()) effects.lasting = true;
  std::ranges::move(step.to_vault, std::back_inserter(effects.game_requests));
  if (effects.discarded) return;
  for (games::Step::Delivery& delivery : step.deliveries) {
    std::ranges::sort(delivery.players);
    pb::AgeOutput contents;
    contents.mutable_game_messages()->Add(delivery.messages.begin(), delivery.messages.end());
    const auto is_meant = [&](const Member& member) {
      return std::ranges::binary_search(delivery.players, member.player());
    };
    out.send_output(is_meant, contents);
  }
}

}  // namespace lattice::age
