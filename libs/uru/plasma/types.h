#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <vector>

#include "uru/wire/formats.h"

// The engine's common data types.
namespace lattice::plasma {

// How the engine numbers and names a class.
struct ClassId {
  std::uint16_t index = 0;
  std::string_view name;
};

// In a field list, refuses what has just been read unless `holds`. Writing and dumping ignore it.
template <class Visitor>
void require(Visitor& visit, bool holds, const char* complaint) {
  if constexpr (std::is_same_v<Visitor, wire::Reader>) {
    if (!holds) visit.fail(complaint);
  }
}

struct NoFields {
  static void fields(auto& /*self*/, auto& /*visit*/) {}
};

// A format: a length, then 8-bit text with every bit inverted. Reading gives the text that the
// client would see, which always starts with an ASCII byte and so survives being written again.
// Text that starts with any other byte reaches a client garbled, whoever writes it.
struct SafeString {
  static constexpr std::size_t kMaxSize = 0xFFF;

  void read(wire::Reader& in, std::string& value) const;
  void write(wire::Writer& out, const std::string& value) const;
  void dump(wire::Dumper& out, const std::string& value) const { out.text(value); }
};

// A format: a length, then inverted UTF-16 and, unless that is empty, a terminator.
struct SafeWideString {
  void read(wire::Reader& in, std::string& value) const;
  void write(wire::Writer& out, const std::string& value) const;
  void dump(wire::Dumper& out, const std::string& value) const { out.text(value); }
};

// A format: a length, then Latin-1. The value is UTF-8.
struct Latin1String {
  void read(wire::Reader& in, std::string& value) const;
  void write(wire::Writer& out, const std::string& value) const;
  void dump(wire::Dumper& out, const std::string& value) const { out.text(value); }
};

using Vector3 = std::array<float, 3>;
// Red, green, blue and alpha.
using Color = std::array<float, 4>;

// Identifies one page of an age.
struct Location {
  static constexpr std::uint16_t kBuiltIn = 0x8;

  std::uint32_t sequence = 0;
  std::uint16_t flags = 0;

  auto operator<=>(const Location&) const = default;

  static void fields(auto& self, auto& visit) {
    visit("sequence", self.sequence);
    visit("flags", self.flags);
  }
};

// Names one object of the game world.
struct Uoid {
  static constexpr std::uint8_t kHasCloneIds = 1;
  static constexpr std::uint8_t kHasLoadMask = 2;

  std::uint8_t contents = 0;
  Location location;
  std::uint8_t load_mask = 0xFF;
  std::uint16_t class_index = 0;
  std::uint32_t object_id = 0;
  std::string name;
  std::uint16_t clone_id = 0;
  std::uint16_t clone_padding = 0;
  std::uint32_t clone_player = 0;

  bool is_clone() const { return clone_id != 0; }

  // What comparisons use. `contents` and the padding can differ between encodings of one name.
  auto identity() const {
    return std::tie(location, load_mask, class_index, object_id, name, clone_id, clone_player);
  }
  bool operator==(const Uoid& other) const { return identity() == other.identity(); }
  std::strong_ordering operator<=>(const Uoid& other) const {
    return identity() <=> other.identity();
  }

  static void fields(auto& self, auto& visit) {
    visit("contents", self.contents);
    visit("location", self.location);
    if (self.contents & kHasLoadMask) visit("load_mask", self.load_mask);
    visit("class_index", self.class_index);
    visit("object_id", self.object_id);
    visit("name", self.name, SafeString{});
    if (self.contents & kHasCloneIds) {
      visit("clone_id", self.clone_id);
      visit("clone_padding", self.clone_padding);
      visit("clone_player", self.clone_player);
    }
  }
};

// A reference to an object or to none, and its format.
using Key = std::optional<Uoid>;
using KeyFormat = wire::Maybe<>;

// A set of objects that one client owns.
struct GroupId {
  Location location;
  std::uint8_t flags = 0;

  static void fields(auto& self, auto& visit) {
    visit("location", self.location);
    visit("flags", self.flags);
  }
};

struct UnifiedTime {
  std::uint32_t seconds = 0;
  std::uint32_t microseconds = 0;

  static UnifiedTime from_unix_us(std::uint64_t unix_us) {
    return {static_cast<std::uint32_t>(unix_us / 1'000'000),
            static_cast<std::uint32_t>(unix_us % 1'000'000)};
  }
  auto operator<=>(const UnifiedTime&) const = default;

  static void fields(auto& self, auto& visit) {
    visit("seconds", self.seconds);
    visit("microseconds", self.microseconds);
  }
};

struct BitVector {
  static constexpr std::size_t kMaxWords = 64;

  std::vector<std::uint32_t> words;

  bool test(std::size_t bit) const {
    return bit / 32 < words.size() && (words[bit / 32] >> bit % 32 & 1) != 0;
  }
  bool operator==(const BitVector&) const = default;

  static void fields(auto& self, auto& visit) {
    visit("words", self.words, wire::List<std::uint32_t>{kMaxWords});
  }
};

}  // namespace lattice::plasma
