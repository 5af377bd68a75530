#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "uru/sdl/record.h"
#include "uru/wire/reader.h"

// The wire form of atoms, the components of a value. Private to this library.
namespace lattice::sdl {

inline constexpr std::uint16_t kHeaderHasObject = 0x0001;
inline constexpr std::uint16_t kHeaderMarker = 0x8000;
inline constexpr std::uint16_t kNoCreatable = 0x8000;

constexpr bool is_number(Atom atom) { return atom <= Atom::kDouble; }
constexpr bool is_real(Atom atom) { return atom == Atom::kFloat || atom == Atom::kDouble; }

// A double holds every number atom exactly.
double read_number(Atom atom, std::string_view bytes);
// Integers round and wrap as the client's conversions do; reals stay finite.
void append_number(Atom atom, double number, std::string& out);

// Read and write a STRING32. Writing cuts what does not fit.
std::string_view read_string(std::string_view bytes);
void append_string(std::string_view text, std::string& out);

plasma::Uoid nil_key();

// Moves past one component, and fails if it would harm a client.
void skip_atom(wire::Reader& in, const Type& type);
// Copies one component of a string or real type, and cuts a string that has no end. Returns false
// for a number that is not finite.
bool copy_mended(wire::Reader& in, const Type& type, std::string& out);
// Splits validated `data` into its components. The time of day takes no bytes, and so has none.
std::vector<std::string_view> split_atoms(std::string_view data, const Type& type);

struct CreatableBytes {
  std::uint16_t class_index = 0;
  std::string_view body;
};
std::optional<CreatableBytes> read_creatable(std::string_view bytes);

// The value, with the default written out if it is only flagged.
Value with_default_expanded(const Value& value, const Variable& variable);
// A clean value that is flagged as the default.
Value placeholder(std::size_t index);

// Blobs may list variables in any order; merging needs them by index.
template <class Entry>
void sort_by_index(std::vector<Entry>& entries) {
  if (!std::ranges::is_sorted(entries, {}, &Entry::index)) {
    std::ranges::sort(entries, {}, &Entry::index);
  }
}

// The entry with that index, or null.
auto* find_at(auto& entries, std::size_t index) {
  const auto found = std::ranges::find(entries, index, [](auto& entry) { return entry.index; });
  return found == entries.end() ? nullptr : &*found;
}

// The entry of sorted `entries` with that index, which is Entry{index, rest...} if it is new.
template <class Entry, class... Rest>
Entry& entry_at(std::vector<Entry>& entries, std::uint16_t index, const Rest&... rest) {
  const auto at = std::ranges::lower_bound(entries, index, {}, &Entry::index);
  if (at != entries.end() && at->index == index) return *at;
  return *entries.insert(at, Entry{index, rest...});
}

// Fails if the record's footprint() is above kMaxFootprint.
Status check_footprint(const Record& record);

}  // namespace lattice::sdl
