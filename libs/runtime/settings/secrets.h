#pragma once

#include <filesystem>
#include <string>

#include "crypto/key_exchange.h"
#include "uru/content/cipher.h"

namespace lattice::settings {

// All that a shard must keep secret, and must not lose. It is in no store and no backup.
struct Secrets {
  // Players' server.ini files hold the public halves.
  crypto::KeyPair auth;
  crypto::KeyPair game;
  crypto::KeyPair gatekeeper;
  content::DroidKey file_key{};
  // Seals the password hashes in the vault's store.
  std::string sealing_key;
  std::string admin_token;
  // CURVE secret keys, in Z85.
  std::string bus_binding;
  std::string bus_connecting;
};

// Both throw Failure. The file is written so that only its owner can read it.
Secrets read_secrets(const std::filesystem::path& file);
void write_secrets(const std::filesystem::path& file, const Secrets& secrets);

}  // namespace lattice::settings
