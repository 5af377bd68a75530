#include "uru/content/cipher.h"

#include <cstring>

#include "base/text.h"
#include "uru/wire/formats.h"

namespace lattice::content {
namespace {

using Block = std::array<std::uint32_t, 2>;

constexpr std::string_view kDroidMagic = "notthedroids";
constexpr std::array<std::string_view, 2> kFixedKeyMagics = {"whatdoyousee", "BriceIsSmart"};
constexpr DroidKey kFixedKey = {0x6C0A5452, 0x03827D0F, 0x3A170B92, 0x16DB7FC2};

// The game uses Wheeler and Needham's XTEA and XXTEA, and OpenSSL has neither.
constexpr std::uint32_t kDelta = 0x9E3779B9;
constexpr std::uint32_t kRounds = 32;

std::uint32_t xtea_mix(std::uint32_t word) { return ((word << 4) ^ (word >> 5)) + word; }

void xtea_encrypt(Block& block, const DroidKey& key) {
  for (std::uint32_t round = 1; round <= kRounds; ++round) {
    const std::uint32_t sum = round * kDelta;
    const std::uint32_t earlier = sum - kDelta;
    block[0] += xtea_mix(block[1]) ^ (earlier + key[earlier & 3]);
    block[1] += xtea_mix(block[0]) ^ (sum + key[(sum >> 11) & 3]);
  }
}

void xtea_decrypt(Block& block, const DroidKey& key) {
  for (std::uint32_t round = kRounds; round > 0; --round) {
    const std::uint32_t sum = round * kDelta;
    const std::uint32_t earlier = sum - kDelta;
    block[1] -= xtea_mix(block[0]) ^ (sum + key[(sum >> 11) & 3]);
    block[0] -= xtea_mix(block[1]) ^ (earlier + key[earlier & 3]);
  }
}

// In a block of two words, a word's neighbours on both sides are the other word.
std::uint32_t xxtea_mix(const Block& block, std::uint32_t word, std::uint32_t round,
                        const DroidKey& key) {
  const std::uint32_t other = block[1 - word];
  const std::uint32_t sum = round * kDelta;
  return (((other >> 5) ^ (other << 2)) + ((other >> 3) ^ (other << 4))) ^
         ((sum ^ other) + (key[word ^ ((sum >> 2) & 3)] ^ other));
}

void xxtea_encrypt(Block& block, const DroidKey& key) {
  for (std::uint32_t round = 1; round <= kRounds; ++round) {
    block[0] += xxtea_mix(block, 0, round, key);
    block[1] += xxtea_mix(block, 1, round, key);
  }
}

void xxtea_decrypt(Block& block, const DroidKey& key) {
  for (std::uint32_t round = kRounds; round > 0; --round) {
    block[1] -= xxtea_mix(block, 1, round, key);
    block[0] -= xxtea_mix(block, 0, round, key);
  }
}

// Applies `cipher` to each block of `bytes`, after padding them to whole blocks with zeroes.
std::string each_block(std::string_view bytes, const DroidKey& key,
                       void (*cipher)(Block&, const DroidKey&)) {
  std::string out(bytes);
  out.resize(encrypted_size(bytes.size()) - kCipherHeaderSize);
  for (std::size_t at = 0; at < out.size(); at += kCipherBlockSize) {
    Block block;
    std::memcpy(block.data(), &out[at], kCipherBlockSize);
    cipher(block, key);
    std::memcpy(&out[at], block.data(), kCipherBlockSize);
  }
  return out;
}

}  // namespace

std::optional<DroidKey> parse_droid_key(std::string_view digits) {
  const std::string bytes = from_hex(digits).value_or("");
  if (bytes.size() != sizeof(DroidKey)) return std::nullopt;
  DroidKey key{};
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    key[at / 4] = key[at / 4] << 8 | static_cast<unsigned char>(bytes[at]);
  }
  return key;
}

bool is_droid_encrypted(std::string_view start) { return start.starts_with(kDroidMagic); }

bool is_encrypted(std::string_view start) {
  return is_droid_encrypted(start) || start.starts_with(kFixedKeyMagics[0]) ||
         start.starts_with(kFixedKeyMagics[1]);
}

Result<std::string> decrypt(std::string_view file, const std::optional<DroidKey>& droid_key) {
  if (!is_encrypted(file)) return std::string(file);
  const bool droid = is_droid_encrypted(file);
  if (droid && !droid_key) {
    return Status::invalid("it is encrypted as notthedroids; set the key that it was made with");
  }
  wire::Reader in(file.substr(kDroidMagic.size()));
  const auto size = in.number<std::uint32_t>();
  const std::string_view blocks = in.take(encrypted_size(size) - kCipherHeaderSize);
  if (!in.ok()) return in.status().within("the encrypted file is cut short");
  std::string plain = droid ? each_block(blocks, *droid_key, xxtea_decrypt)
                            : each_block(blocks, kFixedKey, xtea_decrypt);
  plain.resize(size);
  return plain;
}

std::string encrypt_with_fixed_key(std::string_view plain) {
  return std::string(kFixedKeyMagics[0]) + wire::encode(static_cast<std::uint32_t>(plain.size())) +
         each_block(plain, kFixedKey, xtea_encrypt);
}

std::string droid_header(std::uint32_t plain_size) {
  return std::string(kDroidMagic) + wire::encode(plain_size);
}

std::string droid_blocks(std::string_view piece, const DroidKey& key) {
  return each_block(piece, key, xxtea_encrypt);
}

}  // namespace lattice::content
