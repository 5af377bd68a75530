#pragma once

#include <array>
#include <compare>
#include <optional>
#include <string>
#include <string_view>

namespace lattice {

// A UUID in the game's byte order, in which the first three groups are little-endian. Protocol
// Buffers fields and store keys use the same 16 bytes.
class Uuid {
 public:
  static constexpr std::size_t kSize = 16;

  Uuid() = default;

  // Anything but 16 bytes, such as an unset field, gives the nil UUID.
  static Uuid from_bytes(std::string_view bytes);
  // Makes a version 4 UUID of 16 random bytes.
  static Uuid from_random(std::string_view bytes);
  static std::optional<Uuid> parse(std::string_view text);

  std::string bytes() const { return {bytes_.data(), kSize}; }
  std::string text() const;
  bool nil() const { return *this == Uuid(); }
  auto operator<=>(const Uuid&) const = default;

 private:
  std::array<char, kSize> bytes_{};
};

}  // namespace lattice
