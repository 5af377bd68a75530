#include "plasma/types.h"

#include <stdexcept>

namespace lattice::plasma {
namespace {

constexpr std::uint16_t kLengthMarker = 0xF000;

std::string inverted(std::string bytes) {
  for (char& byte : bytes) byte = static_cast<char>(~byte);
  return bytes;
}

// The client tells an inverted string from a plain one by this bit of the first byte.
bool starts_high(const std::string& bytes) { return !bytes.empty() && (bytes[0] & 0x80) != 0; }

}  // namespace

void SafeString::read(wire::Reader& in, std::string& value) const {
  value = in.take(in.number<std::uint16_t>() & kMaxSize);
  if (starts_high(value)) value = inverted(std::move(value));
}

void SafeString::write(wire::Writer& out, const std::string& value) const {
  if (value.size() > kMaxSize) throw std::length_error("too long for a safe string");
  out.count<std::uint16_t>(kLengthMarker | value.size());
  out.bytes(inverted(value));
}

}  // namespace lattice::plasma
