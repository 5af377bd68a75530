// One player's visit to a marker game. The game and the player's progress are in the vault, which
// decides on every change, so a client hears of one only when it is on disk there.

#include <cmath>

#include "age/rules/games/rules.h"
#include "uru/games/marker_messages.h"

namespace lattice::games {
namespace marker {
namespace {

using State = Game::Marker;
using Asked = pb::GameRequest;

constexpr std::uint8_t kOnlyTeam = 1;
// The team that MarkerCaptured names in a quest.
constexpr std::uint8_t kNoTeam = 0;

class Marker final : public Rules {
 public:
  using Rules::Rules;

  JoinResult open(const Parameters& parameters, std::uint32_t transaction) {
    const auto uuid = parameters.uuid.empty() ? Uuid() : Uuid::parse(parameters.uuid);
    if (!uuid) return JoinResult::kNoSuchGame;
    // No client's KI can make or play the two team games.
    if (uuid->nil() && parameters.kind > Kind::kMission) return JoinResult::kCannotCreate;
    state_.set_transaction(transaction);
    if (uuid->nil()) {
      pb::MarkerGameRow& row = *ask().mutable_create();
      row.set_kind(static_cast<std::uint32_t>(parameters.kind));
      row.set_name(parameters.name);
      row.set_time_limit(parameters.time_limit);
    } else {
      state_.set_marker_game(uuid->bytes());
      ask().mutable_open();
    }
    return JoinResult::kSuccess;
  }

  Status handle(const Packet& packet) override {
    if (state_.phase() == State::DELETED) return Status::forbidden("the game has been deleted");
    return dispatch<Request>(packet, [this](const auto& request) { return on(request); });
  }

  void on_answer(const pb::GameAnswer& answer) override {
    const Asked& asked = answer.request();
    if (state_.phase() == State::LOADING) return finish_loading(answer);
    if (!answer.refusal().empty()) {
      if (asked.has_erase()) tell_all(GameDeleted{.failed = true});
      return;
    }
    switch (asked.body_case()) {
      case Asked::kRename: return tell_all(GameNameChanged{asked.rename()});
      case Asked::kSetTimeLimit: return tell_all(TimeLimitChanged{asked.set_time_limit()});
      case Asked::kAddMarker: return show(asked.add_marker());
      case Asked::kRenameMarker:
        return tell_all(
            MarkerNameChanged{asked.rename_marker().id(), asked.rename_marker().name()});
      case Asked::kEraseMarker: return tell_all(MarkerDeleted{asked.erase_marker()});
      case Asked::kReset: return tell_all(GameReset{});
      case Asked::kCapture:
        tell_all(MarkerCaptured{asked.capture(), kNoTeam});
        // The phase stays PLAYING, since clients show a finished game as played until they pause
        // it.
        if (answer.finished()) tell_all(GameOver{});
        return;
      case Asked::kErase:
        state_.set_phase(State::DELETED);
        return tell_all(GameDeleted{.failed = false});
      default: return;
    }
  }

 private:
  // OpenUru sends this again and again while a game loads.
  void on(const StartGame&) {
    if (state_.phase() == State::PLAYING) return;
    state_.set_phase(State::PLAYING);
    tell_all(GameStarted{});
  }

  // OpenUru waits for the answer before it stops or resets.
  void on(const PauseGame&) {
    state_.set_phase(State::PAUSED);
    tell_all(GamePaused{.time_left = 0});
  }

  void on(const ResetGame&) {
    state_.set_phase(State::PAUSED);
    ask().mutable_reset();
  }

  Status on(const CaptureMarker& request) {
    if (state_.phase() != State::PLAYING) return Status::forbidden("the game is not being played");
    ask().set_capture(request.marker);
    return {};
  }

  void on(const ChangeGameName& request) { ask().set_rename(request.name); }

  void on(const ChangeTimeLimit& request) { ask().set_set_time_limit(request.time_limit); }

  void on(const DeleteGame&) { ask().mutable_erase(); }

  Status on(const AddMarker& request) {
    // Clients hold a position in floats.
    for (const double coordinate : {request.x, request.y, request.z}) {
      if (std::isnan(coordinate) || std::abs(coordinate) > std::numeric_limits<float>::max()) {
        return Status::invalid("its position is not finite");
      }
    }
    pb::MarkerRow& row = *ask().mutable_add_marker();
    row.set_x(request.x);
    row.set_y(request.y);
    row.set_z(request.z);
    row.set_name(request.name);
    row.set_age(request.age);
    return {};
  }

  void on(const DeleteMarker& request) { ask().set_erase_marker(request.marker); }

  void on(const ChangeMarkerName& request) {
    pb::MarkerRow& row = *ask().mutable_rename_marker();
    row.set_id(request.marker);
    row.set_name(request.name);
  }

  void finish_loading(const pb::GameAnswer& answer) {
    const bool is_new = state_.marker_game().empty();
    if (!answer.refusal().empty()) {
      const JoinResult why = is_new ? JoinResult::kCannotCreate : JoinResult::kNoSuchGame;
      step_.send_as_manager(owner(), GameInstance{why, 0, kTypeId}, state_.transaction());
      return game_.clear_members();
    }
    const pb::MarkerGameRow& row = answer.marker_game();
    const GameType type{static_cast<Kind>(row.kind())};
    confirm_join(owner(), state_.transaction());
    state_.clear_transaction();
    state_.set_phase(State::PAUSED);
    state_.set_marker_game(row.id());
    if (is_new) {
      // Once it has joined, OpenUru adds a new mission's markers on each of these three.
      tell_all(TemplateCreated{Uuid::from_bytes(row.id()).text()});
      tell_all(type);
      tell_all(GameNameChanged{row.name()});
    }
    tell_all(TeamAssigned{kOnlyTeam});
    introduce(owner());
    if (is_new) return;

    tell_all(type);
    if (row.time_limit() != 0) tell_all(TimeLimitChanged{row.time_limit()});
    for (const pb::MarkerRow& marker : answer.markers()) show(marker);
    // The name goes here: H'uru then takes the markers for complete, and OpenUru resets its
    // captures.
    tell_all(GameNameChanged{row.name()});
    for (const std::uint32_t marker : answer.captured()) tell_all(MarkerCaptured{marker, kNoTeam});
  }

  void show(const pb::MarkerRow& row) {
    tell_all(MarkerAdded{row.x(), row.y(), row.z(), row.id(), row.name(), row.age()});
  }

  Asked& ask() {
    Asked& request = ask_vault(step_.player);
    request.set_admin(step_.admin);
    request.set_marker_game(state_.marker_game());
    return request;
  }

  State& state_ = *game_.mutable_marker();
};

}  // namespace
}  // namespace marker

std::unique_ptr<Rules> marker_rules(Game& game, Step& step) {
  return std::make_unique<marker::Marker>(game, step);
}

JoinResult open_marker_game(Game& game, const std::string& parameters, std::uint32_t transaction,
                            Step& step) {
  const auto read = wire::decode<marker::Parameters>(parameters);
  return read.ok() ? marker::Marker(game, step).open(*read, transaction)
                   : JoinResult::kCannotCreate;
}

}  // namespace lattice::games
