#pragma once

#include <string>

#include "base/uuid.h"
#include "journal/store.h"

namespace lattice::journal {

// 16 bytes that are made up once for each store, and that its backups share. The services tell
// each other theirs, so that an empty volume is not taken for the one that it replaced.
inline std::string store_identity(Store& store) {
  const std::string key = "format/identity";
  if (auto stored = store.get(key)) return *stored;
  std::string identity = Uuid::random().bytes();
  store.write({{key, identity}});
  store.sync();
  return identity;
}

}  // namespace lattice::journal
