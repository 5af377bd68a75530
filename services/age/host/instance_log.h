#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "base/uuid.h"
#include "journal/rocks_store.h"
#include "proto/age.pb.h"

namespace lattice::age {

inline const journal::Format kWorkerFormat{"worker", 1};

// The keys of a worker's store. See docs/storage.md.
namespace keys {

inline constexpr std::string_view kVaultStoreId = "m/vault";
inline constexpr std::string_view kCatalogs = "c/";
// Instances that were loaded, and must be again after a restart.
inline constexpr std::string_view kActive = "a/";
inline constexpr std::string_view kInstances = "i/";

inline std::string catalog(const std::string& id) { return std::string(kCatalogs) + id; }
inline std::string active(const Uuid& instance) { return std::string(kActive) + instance.bytes(); }
// Empty while the instance is on its way here or away. Once it has gone, the number of the call
// that released it, which only a stream that the vault opens later can exceed.
inline std::string fence(const Uuid& instance) { return "f/" + instance.bytes(); }
inline std::string instance(const Uuid& id) { return std::string(kInstances) + id.bytes(); }
inline std::string events(const Uuid& id) { return instance(id) + "e"; }
inline std::string head(const Uuid& id) { return instance(id) + "h"; }
inline std::string snapshots(const Uuid& id) { return instance(id) + "s"; }

}  // namespace keys

// Reads the stored history of one instance. Throws Failure where it is damaged.
class InstanceLog {
 public:
  // Returns whether to go on.
  using Visitor = std::function<bool(std::uint64_t offset, const pb::AgeEvent& event)>;

  InstanceLog(const journal::Rows& rows, const Uuid& instance) : rows_(rows), instance_(instance) {}

  bool exists() const;
  // Empty until the first snapshot.
  pb::AgeHead head() const;
  // The state after the event at `offset`, which a head has named. Offsets count from 1.
  pb::AgeSnapshot snapshot(std::uint64_t offset) const;
  // The events after `offset`, of which none may be missing.
  void events_after(std::uint64_t offset, const Visitor& visit) const;

  std::string event_key(std::uint64_t offset) const;
  std::string snapshot_key(std::uint64_t offset) const;

 private:
  [[noreturn]] void damaged(const std::string& what) const;

  const journal::Rows& rows_;
  Uuid instance_;
};

}  // namespace lattice::age
