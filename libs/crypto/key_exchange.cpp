#include "crypto/key_exchange.h"

#include <openssl/bn.h>

#include <memory>

#include "base/random.h"
#include "crypto/openssl.h"

namespace lattice::crypto {
namespace {

using Number = std::unique_ptr<BIGNUM, decltype(&BN_clear_free)>;

Number own(BIGNUM* number) {
  require(number != nullptr);
  return {number, &BN_clear_free};
}

Number from_word(std::uint32_t word) {
  Number number = own(BN_new());
  require(BN_set_word(number.get(), word));
  return number;
}

Number from_big_endian(std::string_view bytes) {
  return own(BN_bin2bn(octets(bytes), static_cast<int>(bytes.size()), nullptr));
}

std::string to_big_endian(const Number& number) {
  std::string bytes(kKeyBytes, '\0');
  require(BN_bn2binpad(number.get(), writable_octets(bytes), kKeyBytes) > 0);
  return bytes;
}

std::string reversed(std::string_view bytes) { return {bytes.rbegin(), bytes.rend()}; }

// Runs in constant time, because the exponent is always a secret.
Number power(const Number& base, std::string_view exponent, const Number& modulus) {
  const std::unique_ptr<BN_CTX, decltype(&BN_CTX_free)> scratch(BN_CTX_new(), &BN_CTX_free);
  Number result = own(BN_new());
  require(scratch &&
          BN_mod_exp_mont_consttime(result.get(), base.get(), from_big_endian(exponent).get(),
                                    modulus.get(), scratch.get(), nullptr));
  return result;
}

Result<Number> read_modulus(std::string_view n) {
  if (n.size() != kKeyBytes || (n.back() & 1) == 0) {
    return Status::invalid("N must be an odd number of 64 bytes");
  }
  return from_big_endian(n);
}

bool is_degenerate(const Number& value, const Number& modulus) {
  const Number minus_one = own(BN_dup(modulus.get()));
  require(BN_sub_word(minus_one.get(), 1));
  return BN_cmp(value.get(), BN_value_one()) <= 0 || BN_cmp(value.get(), minus_one.get()) >= 0;
}

std::string mix_seed(std::string_view shared_big_endian, std::string_view seed) {
  std::string key = reversed(shared_big_endian).substr(0, kSeedBytes);
  for (std::size_t i = 0; i < key.size(); ++i) key[i] = static_cast<char>(key[i] ^ seed.at(i));
  return key;
}

}  // namespace

KeyPair generate_keys(std::uint32_t generator) {
  // A safe prime leaves no small subgroup through which a chosen y could reveal K.
  const Number n = own(BN_new());
  require(BN_generate_prime_ex(n.get(), kKeyBytes * 8, /*safe=*/1, nullptr, nullptr, nullptr));
  return derive_keys(generator, to_big_endian(n), random_bytes(kKeyBytes)).or_throw();
}

Result<KeyPair> derive_keys(std::uint32_t generator, std::string_view n, std::string_view k) {
  const Result<Number> modulus = read_modulus(n);
  if (!modulus.ok()) return modulus.status();
  if (k.size() != kKeyBytes) return Status::invalid("K must have 64 bytes");
  const Number x = power(from_word(generator), k, *modulus);
  if (is_degenerate(x, *modulus)) return Status::invalid("G and K give an X that hides nothing");
  return KeyPair{{generator, std::string(n), to_big_endian(x)}, std::string(k)};
}

Result<std::string> server_session_key(const KeyPair& keys, std::string_view y,
                                       std::string_view seed) {
  const Result<Number> modulus = read_modulus(keys.public_key.n);
  if (!modulus.ok()) return modulus.status();
  const Number offer = from_big_endian(reversed(y));
  if (is_degenerate(offer, *modulus)) {
    return Status::invalid(
        "y is outside 2 to N - 2; the client may have another shard's server.ini");
  }
  return mix_seed(to_big_endian(power(offer, keys.k, *modulus)), seed);
}

Result<ClientExchange> ClientExchange::start(const PublicKey& key) {
  const Result<Number> modulus = read_modulus(key.n);
  if (!modulus.ok()) return modulus.status();
  const std::string b = random_bytes(kKeyBytes);
  ClientExchange exchange;
  exchange.shared_ = to_big_endian(power(from_big_endian(key.x), b, *modulus));
  exchange.y_ = reversed(to_big_endian(power(from_word(key.generator), b, *modulus)));
  exchange.y_.erase(exchange.y_.find_last_not_of('\0') + 1);
  return exchange;
}

std::string ClientExchange::session_key(std::string_view seed) const {
  return mix_seed(shared_, seed);
}

}  // namespace lattice::crypto
