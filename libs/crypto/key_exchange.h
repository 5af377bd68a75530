#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "base/status.h"

// The game's Diffie-Hellman exchange. The client knows G, N and X = G^K mod N, picks b, and sends
// y = G^b mod N. The server answers with a random seed. The RC4 key of both directions is that
// seed XOR the low bytes of the number that both now know: y^K = X^b mod N.
namespace lattice::crypto {

inline constexpr std::size_t kKeyBytes = 64;
inline constexpr std::size_t kSeedBytes = 7;

// The generators that the client assumes unless server.ini says otherwise.
inline constexpr std::uint32_t kAuthGenerator = 41;
inline constexpr std::uint32_t kGameGenerator = 73;
inline constexpr std::uint32_t kGatekeeperGenerator = 4;

// N, X and K are big-endian and kKeyBytes long, as in server.ini.
struct PublicKey {
  std::uint32_t generator = 0;
  // N and X are empty for a connection without encryption.
  std::string n;
  std::string x;

  bool operator==(const PublicKey&) const = default;
};

struct KeyPair {
  PublicKey public_key;
  std::string k;
};

// Takes a fraction of a second, to find a safe prime.
KeyPair generate_keys(std::uint32_t generator);
// Works out X for keys that were stored or imported.
Result<KeyPair> derive_keys(std::uint32_t generator, std::string_view n, std::string_view k);

// Derives the RC4 key on the server. `y` is little-endian and `seed` is kSeedBytes random bytes.
// Refuses a y outside 2 to N - 2, for which an eavesdropper could tell the key.
Result<std::string> server_session_key(const KeyPair& keys, std::string_view y,
                                       std::string_view seed);

// The client's side of one connection.
class ClientExchange {
 public:
  static Result<ClientExchange> start(const PublicKey& key);

  // The y to send: little-endian, without high zero bytes.
  const std::string& y() const { return y_; }
  std::string session_key(std::string_view seed) const;

 private:
  ClientExchange() = default;

  std::string y_;
  std::string shared_;
};

}  // namespace lattice::crypto
