#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "uru/sdl/catalog.h"

// Descriptor versions that were edited in place. A blob names only a version and holds its values
// by position, so after an edit it can be read only with the definition that it was written under.
namespace lattice::sdl {

// The text of a catalog that has only this descriptor and those that it nests.
std::string definition(const Descriptor& descriptor);
// Eight bytes that tell one definition from another.
std::string fingerprint(std::string_view definition);

// Describes the first difference that a saved state would feel, or is empty if there is none.
// Changes inside a nested descriptor count for that descriptor.
std::string first_change(const Descriptor& was, const Descriptor& is);

// Rewrites a blob of `from` for `to`, with its values matched by name. It keeps its version if `to`
// has that, and otherwise takes the newest. Gives nothing if `from` cannot read the blob, or `to`
// has only older versions or none.
std::optional<std::string> carry_over(const std::string& blob, const Catalog& from,
                                      const Catalog& to);

// Pins a blob to its definition, for keeping where the catalog has another or none. decode()
// refuses a pinned blob, so it cannot be misread.
std::string pin(std::string_view blob, std::string_view definition);
// Carries a pinned blob over to `to`. Gives nothing if it cannot, or the blob is not pinned.
std::optional<std::string> unpin(std::string_view pinned, const Catalog& to);

}  // namespace lattice::sdl
