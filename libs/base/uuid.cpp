#include "base/uuid.h"

#include <algorithm>

#include "base/text.h"

namespace lattice {
namespace {

constexpr std::array<std::size_t, 4> kDashes = {8, 13, 18, 23};
constexpr std::size_t kTextSize = 36;

std::string swap_groups(std::string bytes) {
  std::reverse(bytes.begin(), bytes.begin() + 4);
  std::swap(bytes[4], bytes[5]);
  std::swap(bytes[6], bytes[7]);
  return bytes;
}

}  // namespace

Uuid Uuid::from_bytes(std::string_view bytes) {
  Uuid uuid;
  if (bytes.size() == kSize) bytes.copy(uuid.bytes_.data(), kSize);
  return uuid;
}

Uuid Uuid::from_random(std::string_view bytes) {
  Uuid uuid = from_bytes(bytes);
  uuid.bytes_[7] = static_cast<char>((uuid.bytes_[7] & 0x0F) | 0x40);
  uuid.bytes_[8] = static_cast<char>((uuid.bytes_[8] & 0x3F) | 0x80);
  return uuid;
}

std::optional<Uuid> Uuid::parse(std::string_view text) {
  if (text.size() != kTextSize) return std::nullopt;
  if (!std::ranges::all_of(kDashes, [&](std::size_t at) { return text[at] == '-'; })) {
    return std::nullopt;
  }
  std::string digits(text);
  std::erase(digits, '-');
  const auto bytes = from_hex(digits);
  if (!bytes || bytes->size() != kSize) return std::nullopt;
  return from_bytes(swap_groups(*bytes));
}

std::string Uuid::text() const {
  std::string text = to_hex(swap_groups(bytes()));
  for (const std::size_t at : kDashes) text.insert(at, 1, '-');
  return text;
}

}  // namespace lattice
