#pragma once

#include "uru/games/message.h"

// Marker games, in which players place markers in ages for others to find.
namespace lattice::games::marker {

inline const Uuid kTypeId = Uuid::parse("000b2c39-0319-4be1-b06c-7a105b160fcf").value();

enum class Kind : std::uint8_t { kQuest, kMission, kCapture, kCaptureAndHold };

// CreateGame's parameters. Without a UUID, or with the nil one, the game is new.
struct Parameters {
  Kind kind{};
  std::string name;
  std::uint32_t time_limit = 0;
  std::string uuid;

  static void fields(auto& self, auto& visit) {
    visit("kind", self.kind);
    visit("name", self.name, Text{});
    visit("time_limit", self.time_limit);
    visit("uuid", self.uuid, kShortText);
  }
};

struct GameName {
  std::string name;

  static void fields(auto& self, auto& visit) { visit("name", self.name, Text{}); }
};

struct TimeLimit {
  std::uint32_t time_limit = 0;

  static void fields(auto& self, auto& visit) { visit("time_limit", self.time_limit); }
};

struct OneMarker {
  std::uint32_t marker = 0;

  static void fields(auto& self, auto& visit) { visit("marker", self.marker); }
};

struct MarkerName {
  std::uint32_t marker = 0;
  std::string name;

  static void fields(auto& self, auto& visit) {
    visit("marker", self.marker);
    visit("name", self.name, Text{});
  }
};

using StartGame = Labelled<3, "StartGame">;
using PauseGame = Labelled<4, "PauseGame">;
using ResetGame = Labelled<5, "ResetGame">;
using ChangeGameName = Labelled<6, "ChangeGameName", GameName>;
using ChangeTimeLimit = Labelled<7, "ChangeTimeLimit", TimeLimit>;
using DeleteGame = Labelled<8, "DeleteGame">;

struct AddMarker {
  static constexpr Label kLabel{9, "AddMarker"};
  double x = 0;
  double y = 0;
  double z = 0;
  std::string name;
  std::string age;

  static void fields(auto& self, auto& visit) {
    visit("x", self.x);
    visit("y", self.y);
    visit("z", self.z);
    visit("name", self.name, Text{});
    visit("age", self.age, kShortText);
  }
};

using DeleteMarker = Labelled<10, "DeleteMarker", OneMarker>;
using ChangeMarkerName = Labelled<11, "ChangeMarkerName", MarkerName>;
using CaptureMarker = Labelled<12, "CaptureMarker", OneMarker>;

using Request = std::variant<StartGame, PauseGame, ResetGame, ChangeGameName, ChangeTimeLimit,
                             DeleteGame, AddMarker, DeleteMarker, ChangeMarkerName, CaptureMarker>;

struct TemplateCreated {
  static constexpr Label kLabel{4, "TemplateCreated"};
  std::string uuid;

  static void fields(auto& self, auto& visit) { visit("uuid", self.uuid, kShortText); }
};

struct TeamAssigned {
  static constexpr Label kLabel{5, "TeamAssigned"};
  std::uint8_t team = 0;

  static void fields(auto& self, auto& visit) { visit("team", self.team); }
};

struct GameType {
  static constexpr Label kLabel{6, "GameType"};
  Kind kind{};

  static void fields(auto& self, auto& visit) { visit("kind", self.kind); }
};

using GameStarted = Labelled<7, "GameStarted">;

struct GamePaused {
  static constexpr Label kLabel{8, "GamePaused"};
  std::uint32_t time_left = 0;

  static void fields(auto& self, auto& visit) { visit("time_left", self.time_left); }
};

using GameReset = Labelled<9, "GameReset">;
using GameOver = Labelled<10, "GameOver">;
using GameNameChanged = Labelled<11, "GameNameChanged", GameName>;
using TimeLimitChanged = Labelled<12, "TimeLimitChanged", TimeLimit>;

struct GameDeleted {
  static constexpr Label kLabel{13, "GameDeleted"};
  bool failed = false;

  static void fields(auto& self, auto& visit) { visit("failed", self.failed); }
};

struct MarkerAdded {
  static constexpr Label kLabel{14, "MarkerAdded"};
  double x = 0;
  double y = 0;
  double z = 0;
  std::uint32_t marker = 0;
  std::string name;
  std::string age;

  static void fields(auto& self, auto& visit) {
    visit("x", self.x);
    visit("y", self.y);
    visit("z", self.z);
    visit("marker", self.marker);
    visit("name", self.name, Text{});
    visit("age", self.age, kShortText);
  }
};

using MarkerDeleted = Labelled<15, "MarkerDeleted", OneMarker>;
using MarkerNameChanged = Labelled<16, "MarkerNameChanged", MarkerName>;

struct MarkerCaptured {
  static constexpr Label kLabel{17, "MarkerCaptured"};
  std::uint32_t marker = 0;
  std::uint8_t team = 0;

  static void fields(auto& self, auto& visit) {
    visit("marker", self.marker);
    visit("team", self.team);
  }
};

using Notice = std::variant<TemplateCreated, TeamAssigned, GameType, GameStarted, GamePaused,
                            GameReset, GameOver, GameNameChanged, TimeLimitChanged, GameDeleted,
                            MarkerAdded, MarkerDeleted, MarkerNameChanged, MarkerCaptured>;

}  // namespace lattice::games::marker
