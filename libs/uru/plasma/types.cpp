#include "uru/plasma/types.h"

#include <stdexcept>

#include "base/text.h"

namespace lattice::plasma {
namespace {

constexpr std::uint16_t kLengthMarker = 0xF000;

std::string inverted(std::string bytes) {
  for (char& byte : bytes) byte = static_cast<char>(~byte);
  return bytes;
}

// The client tells an inverted string from a plain one by this bit of the first byte.
bool starts_high(const std::string& bytes) { return !bytes.empty() && (bytes[0] & 0x80) != 0; }

std::size_t read_safe_length(wire::Reader& in) {
  return in.number<std::uint16_t>() & SafeString::kMaxSize;
}

void write_safe_length(wire::Writer& out, std::size_t length) {
  if (length > SafeString::kMaxSize) throw std::length_error("too long for a safe string");
  out.count<std::uint16_t>(kLengthMarker | length);
}

}  // namespace

void SafeString::read(wire::Reader& in, std::string& value) const {
  value = in.take(read_safe_length(in));
  if (starts_high(value)) value = inverted(std::move(value));
}

void SafeString::write(wire::Writer& out, const std::string& value) const {
  write_safe_length(out, value.size());
  out.bytes(inverted(value));
}

void SafeWideString::read(wire::Reader& in, std::string& value) const {
  const std::size_t units = read_safe_length(in);
  value = utf16le_to_utf8(inverted(std::string(in.take(2 * units))));
  if (units > 0) in.number<std::uint16_t>();
}

void SafeWideString::write(wire::Writer& out, const std::string& value) const {
  const std::string bytes = inverted(utf8_to_utf16le(value));
  write_safe_length(out, bytes.size() / 2);
  out.bytes(bytes);
  if (!bytes.empty()) out.number<std::uint16_t>(0);
}

void Latin1String::read(wire::Reader& in, std::string& value) const {
  value = latin1_to_utf8(in.take(in.number<std::uint16_t>()));
}

void Latin1String::write(wire::Writer& out, const std::string& value) const {
  wire::Sized<std::uint16_t>{}.write(out, utf8_to_latin1(value));
}

}  // namespace lattice::plasma
