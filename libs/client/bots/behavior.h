#pragma once

#include <array>
#include <random>
#include <string>
#include <vector>

#include "base/ids.h"
#include "uru/plasma/net_message.h"
#include "uru/sdl/record.h"

// What a bot does next. No socket and no clock, so a seed repeats it.
namespace lattice::bots {

// The descriptors that bots use. Each is null if the catalog has none that suits.
struct Repertoire {
  Repertoire(const sdl::Catalog& catalog, const std::string& age_name);

  // A sentence for each activity that must be skipped.
  std::vector<std::string> skipped(const std::string& age_name) const;

  const sdl::Descriptor* walker = nullptr;
  const sdl::Descriptor* crate = nullptr;
  const sdl::Descriptor* age = nullptr;
  // The age's variables that are one switch or one number.
  std::vector<const sdl::Variable*> age_variables;
};

class Behavior {
 public:
  // `age_hook` is the object that holds the age's state.
  Behavior(const Repertoire& repertoire, PlayerId player, std::string name, plasma::Uoid age_hook,
           std::uint64_t seed);

  // Makes the next message. It is always one that every other member should receive.
  plasma::NetBody next();

 private:
  std::uint32_t roll(std::size_t sides);
  sdl::Record positioned(const sdl::Descriptor& descriptor) const;
  plasma::NetBody step();
  plasma::NetBody push_crate();
  plasma::NetBody change_age();

  const Repertoire& repertoire_;
  PlayerId player_;
  std::string name_;
  plasma::Uoid age_hook_;
  std::minstd_rand random_;
  std::array<double, 2> position_{};
  double heading_ = 0;
};

}  // namespace lattice::bots
