#pragma once

#include "age/rules/games/manager.h"
#include "fuzz/targets/target.h"

// Play that several targets make seeds of.
namespace lattice::fuzz {

// The lines of each of the age rules' scenarios, in the language of its script.h.
std::vector<Inputs> scenarios();

// For each type of game, moves that play it. A move is a byte each for the player, the seconds
// that pass before it, the game and the message, and then the body.
std::vector<Inputs> game_scripts();

struct Move {
  // The game is named by its place among `running`, from 1.
  Move(std::string_view bytes, const games::Games& running);

  std::uint32_t player = 0;
  std::uint64_t delay_us = 0;
  std::string request;
};

}  // namespace lattice::fuzz
