#pragma once

#include <string>
#include <string_view>

#include "proto/inspect.pb.h"
#include "uru/sdl/catalog.h"

// Lists what differs between two states, for `lattice log`, `replay` and the admin API.
namespace lattice::inspect {

using Changes = google::protobuf::RepeatedPtrField<pb::Change>;

// The placeholder that is shown for a player's private text.
std::string hidden_text(std::string_view text);

// `before` and `after` are JSON, or empty for a value that is not set. Adds nothing if they agree.
void add_change(Changes& changes, std::string_view object, std::string_view variable,
                const std::string& before, const std::string& after);

struct Blob {
  std::string_view bytes;
  const sdl::Catalog& catalog;
};
// Adds the variables that differ between two SDL blobs, either of which may be empty. A blob that
// cannot be read is shown by its size.
void add_sdl_changes(Changes& changes, std::string_view object, const Blob& before,
                     const Blob& after);

// Keeps the first `limit` changes, and returns how many it removed.
std::uint32_t truncate(Changes& changes, int limit);

}  // namespace lattice::inspect
