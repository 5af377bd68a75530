#pragma once

#include "uru/games/message.h"

// The door puzzle of the garden ages.
namespace lattice::games::blue_spiral {

inline const Uuid kTypeId = Uuid::parse("5ff98165-913e-4fd1-a2c2-9c7f31be2cc8").value();

inline constexpr std::size_t kCloths = 7;
using Order = std::array<std::uint8_t, kCloths>;

using StartGame = Labelled<3, "StartGame">;

struct HitCloth {
  static constexpr Label kLabel{4, "HitCloth"};
  std::uint8_t cloth = 0;

  static void fields(auto& self, auto& visit) { visit("cloth", self.cloth); }
};

using Request = std::variant<StartGame, HitCloth>;

struct ClothOrder {
  static constexpr Label kLabel{4, "ClothOrder"};
  Order order{};

  static void fields(auto& self, auto& visit) { visit("order", self.order); }
};

using SuccessfulHit = Labelled<5, "SuccessfulHit">;
using GameWon = Labelled<6, "GameWon">;

// GameOver also follows a win, and then closes the door.
using GameOver = Labelled<7, "GameOver">;

struct GameStarted {
  static constexpr Label kLabel{8, "GameStarted"};
  bool spinning = false;

  static void fields(auto& self, auto& visit) { visit("spinning", self.spinning); }
};

using Notice = std::variant<ClothOrder, SuccessfulHit, GameWon, GameOver, GameStarted>;

}  // namespace lattice::games::blue_spiral
