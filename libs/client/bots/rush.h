#pragma once

#include <span>

#include "client/bots/entrance.h"

namespace lattice::bots {

// All log in, fetch their vault and link in at the same moment, each in a thread of its own, and
// stay until the last is in or has failed. They are dealt among the instances in turn.
Entries rush(const Entrance& entrance, std::span<const Persona> personas,
             std::span<const client::AgeInstance> instances);

}  // namespace lattice::bots
