#pragma once

#include "uru/games/message.h"

// Ayoheek: rock, paper and scissors for up to five.
namespace lattice::games::heek {

inline const Uuid kTypeId = Uuid::parse("9d83c2e2-7835-4477-9aaa-22254c59a753").value();

inline constexpr std::uint32_t kSeats = 5;
// Each choice beats the one before it, and rock beats scissors.
inline constexpr std::uint8_t kRock = 0;
inline constexpr std::uint8_t kPaper = 1;
inline constexpr std::uint8_t kScissors = 2;
inline constexpr std::uint8_t kChoices = 3;

// A seat has two lights for each choice.
using Lights = std::array<bool, 6>;

enum class Sequence : std::uint8_t { kCountdown, kRound, kGameWin };
enum class Light : std::uint8_t { kOn, kOff, kFlashing };
enum class Countdown : std::uint8_t { kStart, kStop, kIdle };

struct OneChoice {
  std::uint8_t choice = 0;

  static void fields(auto& self, auto& visit) { visit("choice", self.choice); }
};

struct SitDown {
  static constexpr Label kLabel{3, "SitDown"};
  std::uint8_t position = 0;
  std::uint32_t points = 0;
  std::string name;

  static void fields(auto& self, auto& visit) {
    visit("position", self.position);
    visit("points", self.points);
    visit("name", self.name, Text{});
  }
};

using StandUp = Labelled<4, "StandUp">;
using Choose = Labelled<5, "Choose", OneChoice>;

struct SequenceFinished {
  static constexpr Label kLabel{6, "SequenceFinished"};
  Sequence sequence{};

  static void fields(auto& self, auto& visit) { visit("sequence", self.sequence); }
};

using Request = std::variant<SitDown, StandUp, Choose, SequenceFinished>;

struct Seated {
  static constexpr Label kLabel{4, "Seated"};
  bool playing = false;
  bool alone = false;
  bool buttons = false;

  static void fields(auto& self, auto& visit) {
    visit("playing", self.playing);
    visit("alone", self.alone);
    visit("buttons", self.buttons);
  }
};

using Goodbye = Labelled<5, "Goodbye">;

struct Welcome {
  static constexpr Label kLabel{6, "Welcome"};
  std::uint32_t points = 0;
  std::uint32_t rank = 0;
  std::string name;

  static void fields(auto& self, auto& visit) {
    visit("points", self.points);
    visit("rank", self.rank);
    visit("name", self.name, Text{});
  }
};

// Tells the owner's client to clear the seat of a player who has vanished.
struct Drop {
  static constexpr Label kLabel{7, "Drop"};
  std::uint8_t position = 0;

  static void fields(auto& self, auto& visit) { visit("position", self.position); }
};

// Shows one taken seat to a player who has just arrived.
struct Setup {
  static constexpr Label kLabel{8, "Setup"};
  std::uint8_t position = 0;
  bool buttons = false;
  Lights lights{};

  static void fields(auto& self, auto& visit) {
    visit("position", self.position);
    visit("buttons", self.buttons);
    visit("lights", self.lights);
  }
};

struct LightState {
  static constexpr Label kLabel{9, "LightState"};
  std::uint8_t light = 0;
  Light state{};

  static void fields(auto& self, auto& visit) {
    visit("light", self.light);
    visit("state", self.state);
  }
};

struct InterfaceState {
  static constexpr Label kLabel{10, "InterfaceState"};
  bool buttons = false;

  static void fields(auto& self, auto& visit) { visit("buttons", self.buttons); }
};

struct CountdownState {
  static constexpr Label kLabel{11, "CountdownState"};
  Countdown state{};

  static void fields(auto& self, auto& visit) { visit("state", self.state); }
};

struct WinLose {
  static constexpr Label kLabel{12, "WinLose"};
  bool won = false;
  std::uint8_t choice = 0;

  static void fields(auto& self, auto& visit) {
    visit("won", self.won);
    visit("choice", self.choice);
  }
};

using GameWin = Labelled<13, "GameWin", OneChoice>;

struct PointUpdate {
  static constexpr Label kLabel{14, "PointUpdate"};
  bool shown = false;
  std::uint32_t points = 0;
  std::uint32_t rank = 0;

  static void fields(auto& self, auto& visit) {
    visit("shown", self.shown);
    visit("points", self.points);
    visit("rank", self.rank);
  }
};

using Notice = std::variant<Seated, Goodbye, Welcome, Drop, Setup, LightState, InterfaceState,
                            CountdownState, WinLose, GameWin, PointUpdate>;

}  // namespace lattice::games::heek
