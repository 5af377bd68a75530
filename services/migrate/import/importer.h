#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "migrate/dirtsand/oddities.h"
#include "migrate/dirtsand/records.h"
#include "proto/vault.pb.h"
#include "store/journal/store.h"

namespace lattice::migrate {

struct ImportCounts {
  struct Count {
    std::uint64_t read = 0;
    std::uint64_t imported = 0;
  };

  Count accounts, players, nodes, references, scores, shard_values, instances, object_states;
};

// Reports progress, and may throw to end the import. `total` is 0 if it is not known.
using ImportProgress =
    std::function<void(std::string_view stage, std::uint64_t done, std::uint64_t total)>;

// Fills the tables of an empty vault from DIRTSAND's rows, without events. Nodes go to the store as
// they come. Memory holds the shape of the vault, accounts, scores and the list of instances.
class Importer {
 public:
  struct Parts {
    journal::Store& store;
    std::string sealing_key;
    // The settings and content, as the vault's first start would give them.
    pb::VaultEvent::Configured configured;
    std::uint64_t time_us = 0;
    dirtsand::Notify notify;
    ImportProgress progress;
  };

  explicit Importer(Parts parts);
  ~Importer();

  // Takes records in any order. Object states are only counted here, since a worker stores them.
  void add(dirtsand::Record&& record);
  // Call once, after the last record. Throws Failure if two nodes have one id.
  void build();

  // The public city that players have links to, or nil.
  Uuid city() const;
  // The instance for a row of DIRTSAND's servers, or none if that row was left out.
  std::optional<pb::InstanceRow> instance_of(std::uint32_t server) const;
  // Places an instance on the worker that has its first snapshot. Returns its own values.
  std::string place(pb::InstanceRow instance, const pb::WorkerAddress& worker);

  // Returns when everything is on disk.
  ImportCounts finish();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace lattice::migrate
