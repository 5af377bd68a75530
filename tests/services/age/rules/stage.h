#pragma once

#include "age/rules/instance.h"
#include "script.h"

namespace lattice::age {

using Lines = std::vector<std::string>;

// An open instance of the age Garden, with the old descriptors.
class Stage {
 public:
  Stage();

  // Applies the event both to the instance and to one rebuilt from its snapshot. Throws if the
  // two differ in effects or state, or if a refusal changes or sends anything.
  Lines play(const Result<pb::AgeEvent>& event);
  // Events are a second apart, or 300 ms if the line says "soon".
  Lines play(const std::string& line);

  // Applies a line once and unchecked, which is much faster. Throws if it is refused.
  void given(const std::string& line);
  // Joins and does what a client does next.
  void link_in(const std::string& player, const std::string& options = "");

  // The events that were accepted.
  const std::vector<pb::AgeEvent>& log() const { return log_; }

 private:
  Instance instance_{catalog_named};
  std::vector<pb::AgeEvent> log_;
  std::uint64_t time_us_ = 1'700'000'000'000'000;
};

}  // namespace lattice::age
