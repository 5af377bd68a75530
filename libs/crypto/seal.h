#pragma once

#include <string>
#include <string_view>

#include "base/status.h"

// Secrets at rest: a random 12-byte nonce, the AES-256-GCM ciphertext, then its 16-byte tag.
namespace lattice::crypto {

// seal() and unseal() throw Failure for a key of any other size.
inline constexpr std::size_t kSealKeyBytes = 32;

// `context` is not stored, but unsealing needs the same one. Naming the secret's owner there
// keeps it from being copied to another.
std::string seal(std::string_view key, std::string_view plain, std::string_view context);
Result<std::string> unseal(std::string_view key, std::string_view sealed, std::string_view context);

}  // namespace lattice::crypto
