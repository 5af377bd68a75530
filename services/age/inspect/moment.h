#pragma once

#include <string>

#include "age/rules/instance.h"
#include "store/inspect/changes.h"

// An instance's state, as operators see it.
namespace lattice::age {

// A clone is told from others by its player, as in Female#10002.
std::string object_name(const plasma::Uoid& object);

// An instance's state at one offset of its log. The catalog must outlive it.
struct Moment {
  explicit Moment(const Instance& instance) : Moment(instance.snapshot(), instance.catalog()) {}
  Moment(pb::AgeSnapshot held, const sdl::Catalog& descriptors)
      : state(std::move(held)), catalog(descriptors) {}
  // Takes only the age's own variables, which is much less to copy.
  static Moment of_age(const Instance& instance);

  pb::AgeSnapshot state;
  const sdl::Catalog& catalog;
};

// The games as a JSON array.
std::string describe_games(const games::Games& running);
void describe(const Moment& moment, pb::InstanceState& shown);

// Adds the differences: in variables, and in who is present, holds a lock or has loaded a clone.
void compare(const Moment& before, const Moment& after, inspect::Changes& changes);

}  // namespace lattice::age
