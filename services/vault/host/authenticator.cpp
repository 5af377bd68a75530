#include "vault/host/authenticator.h"

#include <utility>

#include "base/random.h"
#include "base/text.h"
#include "crypto/hash.h"
#include "crypto/password.h"
#include "crypto/seal.h"
#include "vault/rules/accounts/accounts.h"
#include "vault/rules/vault.h"

namespace lattice::vault {
namespace {

using Credentials = pb::VaultEvent::Credentials;
using pb::auth::Request;

constexpr std::size_t kSeedBytes = 16;

// Each rate limit lets a burst of failures pass, then one more after so many seconds. An OpenUru
// client may fail once at each login, because it tries both hashes.
constexpr std::uint64_t kAddressBurst = 60;
constexpr std::uint64_t kAddressSeconds = 5;
constexpr std::uint64_t kAccountBurst = 30;
constexpr std::uint64_t kAccountSeconds = 20;
// The limit of an account and address together is strictest, so one address cannot lock an account.
constexpr std::uint64_t kPairBurst = 10;
constexpr std::uint64_t kPairSeconds = 60;

}  // namespace

pb::VaultEvent new_event(std::uint64_t time_us) {
  pb::VaultEvent event;
  event.set_time_us(time_us);
  event.set_seed(random_bytes(kSeedBytes));
  return event;
}

std::string seal_hashes(const std::string& sealing_key, const std::string& account,
                        const std::vector<std::string>& hashes) {
  pb::PasswordHashes plain;
  plain.mutable_hashes()->Assign(hashes.begin(), hashes.end());
  return crypto::seal(sealing_key, plain.SerializeAsString(), fold_case(account));
}

Authenticator::Authenticator(const journal::Rows& stored, std::string sealing_key)
    : stored_(stored),
      sealing_key_(std::move(sealing_key)),
      by_address_(kAddressBurst, kAddressSeconds),
      by_account_(kAccountBurst, kAccountSeconds),
      by_account_and_address_(kPairBurst, kPairSeconds) {}

pb::VaultEvent Authenticator::admit(std::uint64_t time_us, const std::string& gateway,
                                    pb::VaultInput input) {
  // Reads come in bursts of thousands and are never logged, so they need no seed and no actor.
  const bool logged = !is_read(input.request());
  pb::VaultEvent event = logged ? new_event(time_us) : pb::VaultEvent();
  event.set_time_us(time_us);
  const auto id = logged ? table::kSessionByConnection.find(stored_, gateway, input.connection())
                         : std::nullopt;
  const Session session = id ? table::kSessions.get(stored_, *id) : Session();
  if (id) event.set_account(table::kAccounts.get(stored_, session.account()).name());
  event.set_player(input.has_join() ? input.join().player() : session.player());
  if (input.has_request()) {
    take_secrets(id ? session.caller() : input.caller(), *input.mutable_request(), event);
  }
  event.mutable_from_gateway()->set_gateway(gateway);
  *event.mutable_from_gateway()->mutable_input() = std::move(input);
  return event;
}

pb::VaultEvent Authenticator::admit(std::uint64_t time_us, pb::AdminRequest request) {
  pb::VaultEvent event = new_event(time_us);
  if (request.has_add_account()) {
    pb::AdminRequest::AddAccount& add = *request.mutable_add_account();
    event.mutable_credentials()->set_sealed_hashes(
        take_password(add.name(), *add.mutable_password()));
  } else if (request.has_set_password()) {
    pb::AdminRequest::SetPassword& set = *request.mutable_set_password();
    // The SHA-0 hash covers the name as the player types it.
    const auto account = account_named(stored_, set.name());
    event.mutable_credentials()->set_sealed_hashes(
        take_password(account ? account->name() : set.name(), *set.mutable_password()));
  }
  *event.mutable_admin() = std::move(request);
  return event;
}

void Authenticator::take_secrets(const pb::VaultInput::Caller& caller, Request& request,
                                 pb::VaultEvent& event) {
  const auto seal_hash = [&](auto& message) {
    event.mutable_credentials()->set_sealed_hashes(
        seal_hashes(sealing_key_, message.account_name(), {message.password_hash()}));
    message.clear_password_hash();
  };
  if (request.has_login()) {
    const Verdict verdict = check_login(event.time_us(), request.login(), caller);
    event.mutable_credentials()->set_verdict(verdict);
    if (verdict == Credentials::PROVEN) event.set_account(request.login().account_name());
    request.mutable_login()->clear_challenge_hash();
    request.mutable_login()->clear_auth_token();
  } else if (request.has_change_password()) {
    seal_hash(*request.mutable_change_password());
  } else if (request.has_create_account_from_key()) {
    seal_hash(*request.mutable_create_account_from_key());
  } else if (request.has_create_account()) {
    seal_hash(*request.mutable_create_account());
    // Each attempt fills the vault or tells whether a name is taken, so it counts as a failure.
    const std::string key = "sign-up " + caller.address();
    if (throttling() && by_account_and_address_.blocks(event.time_us(), key)) {
      event.mutable_credentials()->set_verdict(Credentials::THROTTLED);
    } else {
      by_account_and_address_.count_failure(event.time_us(), key);
    }
  }
}

Authenticator::Verdict Authenticator::check_login(std::uint64_t time_us,
                                                  const pb::auth::LoginRequest& login,
                                                  const pb::VaultInput::Caller& caller) {
  const auto account = account_named(stored_, login.account_name());
  const std::string name = fold_case(login.account_name());
  const std::string pair = caller.address() + " " + name;
  const bool is_last_address = account && account->address() == caller.address();
  const bool throttled = throttling();
  if (throttled && (by_address_.blocks(time_us, caller.address()) ||
                    by_account_and_address_.blocks(time_us, pair) ||
                    (!is_last_address && by_account_.blocks(time_us, name)))) {
    return Credentials::THROTTLED;
  }
  const Verdict verdict =
      account ? check_proof(*account, login, caller.challenge()) : Credentials::WRONG;
  if (throttled && verdict != Credentials::PROVEN) {
    by_address_.count_failure(time_us, caller.address());
    by_account_.count_failure(time_us, name);
    by_account_and_address_.count_failure(time_us, pair);
  }
  return verdict;
}

Authenticator::Verdict Authenticator::check_proof(const pb::AccountRow& account,
                                                  const pb::auth::LoginRequest& login,
                                                  std::uint32_t server_challenge) const {
  const auto plain =
      crypto::unseal(sealing_key_, account.sealed_hashes(), fold_case(account.name()));
  pb::PasswordHashes stored;
  if (!plain.ok() || !stored.ParseFromString(*plain)) return Credentials::UNREADABLE;
  bool proven = false;
  for (const std::string& hash : stored.hashes()) {
    const std::string expected =
        crypto::login_hash(account.name(), hash, login.client_challenge(), server_challenge);
    proven = crypto::equal_in_constant_time(expected, login.challenge_hash()) || proven;
  }
  return proven ? Credentials::PROVEN : Credentials::WRONG;
}

std::string Authenticator::take_password(const std::string& account, std::string& password) const {
  const std::string taken = std::exchange(password, {});
  if (taken.empty()) return {};
  // Both hashes are stored, since which one a client sends depends on its family and on the name.
  return seal_hashes(
      sealing_key_, account,
      {crypto::sha1_password_hash(taken), crypto::sha0_password_hash(account, taken)});
}

bool Authenticator::throttling() const {
  return table::kShard.get(stored_).settings().throttle_logins();
}

}  // namespace lattice::vault
