#pragma once

#include <cstdint>
#include <string>
#include <string_view>

// The client's password hashes, 20 bytes each. Any of them is enough to log in.
namespace lattice::crypto {

// The client's login dialog drops UTF-16 units beyond these limits, and so do these functions.
inline constexpr std::size_t kMaxPasswordUnits = 15;
inline constexpr std::size_t kMaxAccountNameUnits = 63;

// Whether the client takes the name for an e-mail address. Addresses at gametap do not count.
bool is_email_account(std::string_view account);

std::string sha1_password_hash(std::string_view password);
std::string sha0_password_hash(std::string_view account, std::string_view password);
// The hash that the H'uru client picks: SHA-0 for an e-mail address, and otherwise SHA-1.
std::string password_hash(std::string_view account, std::string_view password);

std::string challenge_hash(std::uint32_t client_challenge, std::uint32_t server_challenge,
                           std::string_view hashed_password);
// What a login request carries: the challenge hash for an e-mail address, and otherwise the
// password hash itself.
std::string login_hash(std::string_view account, std::string_view hashed_password,
                       std::uint32_t client_challenge, std::uint32_t server_challenge);

}  // namespace lattice::crypto
