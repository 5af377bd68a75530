#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <utility>

#include "age/rules/objects.h"
#include "base/ids.h"
#include "uru/sdl/catalog.h"
#include "uru/sdl/record.h"

namespace lattice::age {

// What becomes of a blob whose descriptor has gone. A pinned one is still read rightly if the
// descriptor comes back edited.
enum class Orphan { kKeep, kPin };

// The SDL records of an instance's objects, one for each object and descriptor.
class ObjectStates {
 public:
  static constexpr std::size_t kMaxStates = 20'000;
  // Each newcomer is sent all states, so they must fit in a gateway's queue for one client.
  static constexpr std::size_t kMaxBytes = 8 << 20;
  // This much of the limits is reserved for clones, so that lasting state cannot keep avatars out.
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

  // Returns the merged state, in the newest version of its descriptor. A failure changes nothing.
  Result<const ObjectState*> merge(const Change& change, const sdl::Catalog& catalog,
                                   plasma::UnifiedTime now);

  // Null if the object has no such state. `descriptor` must be in lower case.
  const ObjectState* find(const plasma::Uoid& object, const std::string& descriptor) const;
  // Leaves out what `catalog` cannot read, since one such state would disconnect a client.
  void for_each(const sdl::Catalog& catalog, const Visitor& visit) const;
  void erase_if(const Predicate& unwanted);
  // Each chosen state goes back to its last lasting blob, or ends if it has had none.
  void end_temporary(const Predicate& chosen);
  // Upgrades the states to `to`. One whose descriptor is missing is kept, in case that returns.
  // Past kMaxBytes, none is pinned.
  void convert(const sdl::Catalog& from, const sdl::Catalog& to, Orphan orphan);

 private:
  struct Entry {
    ObjectState state;
    // The decoded blob, cached from its first change on.
    std::optional<sdl::Record> record;
    // Caches that the blob decodes.
    mutable bool readable = false;
  };

  std::map<std::pair<plasma::Uoid, std::string>, Entry> entries_;
  std::size_t bytes_ = 0;
};

// Upgrades the blob to `newest`. Gives an empty record if it is unreadable or of another name.
sdl::Record newest_record(const std::string& blob, const sdl::Descriptor& newest,
                          const sdl::Catalog& catalog);

// The blob in the newest version that `to` has, or an orphan if that cannot be done.
std::string convert_blob(const std::string& blob, const sdl::Catalog& from, const sdl::Catalog& to,
                         Orphan orphan = Orphan::kKeep);

}  // namespace lattice::age
