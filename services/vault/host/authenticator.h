#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "proto/vault.pb.h"
#include "store/journal/store.h"
#include "vault/host/throttle.h"

namespace lattice::vault {

// An event with its time and a fresh seed, but no body yet.
pb::VaultEvent new_event(std::uint64_t time_us);

// Seals an account's password hashes for its AccountRow. Any one of them logs the account in.
std::string seal_hashes(const std::string& sealing_key, const std::string& account,
                        const std::vector<std::string>& hashes);

// Turns what arrives from outside into events. It is the only code that sees passwords and their
// hashes: it takes them out, and leaves a verdict or a sealed value in their place. Replay never
// runs it, so it may be random and may forget what it knew at a restart.
class Authenticator {
 public:
  // `stored` must outlive the authenticator. The key has 32 bytes.
  Authenticator(const journal::Rows& stored, std::string sealing_key);

  pb::VaultEvent admit(std::uint64_t time_us, const std::string& gateway, pb::VaultInput input);
  pb::VaultEvent admit(std::uint64_t time_us, pb::AdminRequest request);

 private:
  using Verdict = pb::VaultEvent::Credentials::Verdict;

  Verdict check_login(std::uint64_t time_us, const pb::auth::LoginRequest& login,
                      const pb::VaultInput::Caller& caller);
  Verdict check_proof(const pb::AccountRow& account, const pb::auth::LoginRequest& login,
                      std::uint32_t server_challenge) const;
  std::string take_password(const std::string& account, std::string& password) const;
  void take_secrets(const pb::VaultInput::Caller& caller, pb::auth::Request& request,
                    pb::VaultEvent& event);
  bool throttling() const;

  const journal::Rows& stored_;
  std::string sealing_key_;
  Throttle by_address_;
  Throttle by_account_;
  Throttle by_account_and_address_;
};

}  // namespace lattice::vault
