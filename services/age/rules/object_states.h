#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <utility>

#include "base/ids.h"
#include "proto/age.pb.h"
#include "uru/plasma/types.h"
#include "uru/sdl/catalog.h"
#include "uru/sdl/record.h"

namespace lattice::age {

using ObjectState = pb::AgeSnapshot::ObjectState;

// The SDL records of an instance's objects, one for each object and descriptor.
class ObjectStates {
 public:
  static constexpr std::size_t kMaxStates = 20'000;
  // All of it is sent to each newcomer, so it must fit in a gateway's queue for one client.
  static constexpr std::size_t kMaxBytes = 8 << 20;
  // The last of the room is for clones, so that no amount of lasting state keeps avatars out.
  static constexpr std::size_t kStatesForClones = 4'000;
  static constexpr std::size_t kBytesForClones = 2 << 20;

  struct Change {
    plasma::Uoid object;
    const sdl::Record& record;
    bool lasting = false;
    PlayerId avatar_of;
  };
  using Visitor = std::function<void(const plasma::Uoid& object, const ObjectState& state)>;
  using Predicate = std::function<bool(const plasma::Uoid& object, const ObjectState& state)>;

  // Adds or replaces a state as it was stored, past any limit.
  void put(const ObjectState& state);
  void save(pb::AgeSnapshot& snapshot) const;

  // The merged state, in the newest version of its descriptor. A failure changes nothing.
  Result<const ObjectState*> merge(const Change& change, const sdl::Catalog& catalog,
                                   plasma::UnifiedTime now);

  // Null if there is none. `descriptor` is in lower case.
  const ObjectState* find(const plasma::Uoid& object, const std::string& descriptor) const;
  // Leaves out what `catalog` cannot read, since one such state would disconnect a client.
  void for_each(const sdl::Catalog& catalog, const Visitor& visit) const;
  void erase_if(const Predicate& unwanted);
  // Each chosen state goes back to its last lasting blob, or ends if it has had none.
  void end_temporary(const Predicate& chosen);
  // A state that `to` has no descriptor for is kept as it is, for the day that returns.
  void convert(const sdl::Catalog& from, const sdl::Catalog& to);

 private:
  struct Entry {
    ObjectState state;
    // The decoded blob, once it has been changed.
    std::optional<sdl::Record> record;
    // Set once the blob has been seen to decode.
    mutable bool readable = false;
  };

  std::map<std::pair<plasma::Uoid, std::string>, Entry> entries_;
  std::size_t bytes_ = 0;
};

// The blob as a record of `newest`, which is empty if the blob is not one.
sdl::Record newest_record(const std::string& blob, const sdl::Descriptor& newest,
                          const sdl::Catalog& catalog);

// The blob in the newest version that `to` has, or unchanged if that cannot be done.
std::string convert_blob(const std::string& blob, const sdl::Catalog& from, const sdl::Catalog& to);

}  // namespace lattice::age
