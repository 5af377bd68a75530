#pragma once

#include <string>
#include <string_view>

#include "base/json_writer.h"
#include "proto/inspect.pb.h"
#include "uru/sdl/catalog.h"

namespace lattice::inspect {

using Changes = google::protobuf::RepeatedPtrField<pb::Change>;

// Protocol Buffers and JSON take only UTF-8, and the game's 8-bit text may be Latin-1.
std::string utf8(std::string_view text);
// Stands for what a player wrote.
std::string hidden_text(std::string_view text);

// Each side is JSON, or empty for a value that is not set. Equal sides add nothing.
void add_change(Changes& changes, std::string_view object, std::string_view variable,
                const std::string& before, const std::string& after);

// The variables that differ between two SDL blobs, either of which may be empty. Blobs that
// cannot be read are given by their size.
struct Blob {
  std::string_view bytes;
  const sdl::Catalog& catalog;
};
void add_sdl_changes(Changes& changes, std::string_view object, const Blob& before,
                     const Blob& after);

// Keeps the first `limit`, and returns how many went.
std::uint32_t cut(Changes& changes, int limit);

}  // namespace lattice::inspect
