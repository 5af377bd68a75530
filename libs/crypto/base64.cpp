#include "crypto/base64.h"

#include <openssl/evp.h>

#include "crypto/openssl.h"

namespace lattice::crypto {

std::string to_base64(std::string_view bytes) {
  // OpenSSL adds a NUL.
  std::string text((bytes.size() + 2) / 3 * 4 + 1, '\0');
  text.resize(
      EVP_EncodeBlock(writable_octets(text), octets(bytes), static_cast<int>(bytes.size())));
  return text;
}

std::optional<std::string> from_base64(std::string_view text) {
  if (text.empty()) return std::string();
  if (text.size() % 4 != 0) return std::nullopt;
  std::string bytes(text.size() / 4 * 3, '\0');
  if (EVP_DecodeBlock(writable_octets(bytes), octets(text), static_cast<int>(text.size())) < 0) {
    return std::nullopt;
  }
  bytes.resize(bytes.size() - text.ends_with('=') - text.ends_with("=="));
  // OpenSSL lets white space and misplaced padding through.
  if (to_base64(bytes) != text) return std::nullopt;
  return bytes;
}

}  // namespace lattice::crypto
