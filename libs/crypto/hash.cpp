#include "crypto/hash.h"

#include <openssl/crypto.h>
#include <openssl/evp.h>

#include <array>
#include <bit>
#include <cstdint>

#include "crypto/openssl.h"

namespace lattice::crypto {
namespace {

constexpr std::size_t kBlockBytes = 64;
using Sha0State = std::array<std::uint32_t, 5>;

std::string digest(const EVP_MD* kind, std::string_view bytes) {
  std::string out(EVP_MD_get_size(kind), '\0');
  require(EVP_Digest(bytes.data(), bytes.size(), writable_octets(out), nullptr, kind, nullptr));
  return out;
}

void append_big_endian(std::string& out, std::uint64_t value, int bits) {
  for (int shift = bits - 8; shift >= 0; shift -= 8) out += static_cast<char>(value >> shift);
}

// Returns the round's logical function of b, c and d, plus the round's constant.
std::uint32_t mix(std::size_t round, std::uint32_t b, std::uint32_t c, std::uint32_t d) {
  if (round < 20) return ((b & c) | (~b & d)) + 0x5A827999;
  if (round < 40) return (b ^ c ^ d) + 0x6ED9EBA1;
  if (round < 60) return ((b & c) | (b & d) | (c & d)) + 0x8F1BBCDC;
  return (b ^ c ^ d) + 0xCA62C1D6;
}

void absorb(Sha0State& state, std::string_view block) {
  std::array<std::uint32_t, 80> words{};
  for (std::size_t i = 0; i < kBlockBytes; ++i) words[i / 4] = words[i / 4] << 8 | octets(block)[i];
  // SHA-1 differs from SHA-0 only in rotating each of these words by one bit.
  for (std::size_t i = 16; i < words.size(); ++i) {
    words[i] = words[i - 3] ^ words[i - 8] ^ words[i - 14] ^ words[i - 16];
  }
  Sha0State work = state;
  for (std::size_t round = 0; round < words.size(); ++round) {
    const auto [a, b, c, d, e] = work;
    work = {std::rotl(a, 5) + mix(round, b, c, d) + e + words[round], a, std::rotl(b, 30), c, d};
  }
  for (std::size_t i = 0; i < state.size(); ++i) state[i] += work[i];
}

}  // namespace

// SHA-0 as FIPS 180 of 1993 defines it. OpenSSL has dropped the algorithm.
std::string sha0(std::string_view bytes) {
  std::string padded(bytes);
  padded += '\x80';
  while (padded.size() % kBlockBytes != kBlockBytes - 8) padded += '\0';
  append_big_endian(padded, bytes.size() * 8, 64);

  Sha0State state = {0x67452301, 0xEFCDAB89, 0x98BADCFE, 0x10325476, 0xC3D2E1F0};
  for (std::size_t at = 0; at < padded.size(); at += kBlockBytes) {
    absorb(state, std::string_view(padded).substr(at, kBlockBytes));
  }
  std::string out;
  for (const std::uint32_t word : state) append_big_endian(out, word, 32);
  return out;
}

std::string sha1(std::string_view bytes) { return digest(EVP_sha1(), bytes); }

std::string sha256(std::string_view bytes) { return digest(EVP_sha256(), bytes); }

bool equal_in_constant_time(std::string_view a, std::string_view b) {
  return a.size() == b.size() && CRYPTO_memcmp(a.data(), b.data(), a.size()) == 0;
}

}  // namespace lattice::crypto
