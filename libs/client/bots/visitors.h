#pragma once

#include <span>
#include <thread>
#include <vector>

#include "client/bots/behavior.h"
#include "client/bots/entrance.h"

namespace lattice::bots {

// Players who keep coming and going, each in a thread of its own: they log in, link to one of the
// bots' instances or to a new one, play for a few seconds, and leave.
class Visitors {
 public:
  // Starts the visitors. The arguments must outlive this object.
  Visitors(const Options& options, const Entrance& entrance, const Repertoire& repertoire,
           std::span<const Persona> personas, std::span<const client::AgeInstance> instances);

  // Stops the visitors and waits for them.
  Entries finish();

 private:
  void keep_visiting(const Persona& persona, const std::stop_token& stop);
  void visit(const Persona& persona, std::minstd_rand& random, const std::stop_token& stop);

  const Options& options_;
  const Entrance& entrance_;
  const Repertoire& repertoire_;
  const std::span<const client::AgeInstance> instances_;
  EntryCounter counter_;
  // Declared last, so that the threads end before the members that they use.
  std::vector<std::jthread> threads_;
};

}  // namespace lattice::bots
