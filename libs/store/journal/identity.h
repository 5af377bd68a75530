#pragma once

#include <cstdint>
#include <string>

#include "base/random.h"
#include "store/journal/keys.h"
#include "store/journal/store.h"

// A store's identity is 16 bytes that are generated once, and that its backups share. The services
// tell each other theirs, so that an empty volume is not taken for the one that it replaced. An
// identity starts with the time, so the replacement's sorts after the original's.
namespace lattice::journal {

inline constexpr std::string_view kIdentityKey = "format/identity";

inline std::string store_identity(const Rows& rows) { return rows.get(kIdentityKey).value_or(""); }

// Returns the store's identity, and first generates and syncs one if it has none.
inline std::string establish_identity(Store& store, std::uint64_t time_us) {
  if (!store.get(kIdentityKey)) {
    store.write({{std::string(kIdentityKey), key_part(time_us) + random_bytes(8)}});
    store.sync();
  }
  return store_identity(store);
}

}  // namespace lattice::journal
