#include "crypto/password.h"

#include <algorithm>
#include <optional>

#include "base/text.h"
#include "crypto/hash.h"
#include "uru/wire/writer.h"

namespace lattice::crypto {
namespace {

// "example" for "mail.example.com". An empty label ends the domain.
std::optional<std::string_view> second_last_label(std::string_view domain) {
  std::optional<std::string_view> second_last;
  std::optional<std::string_view> last;
  while (!domain.empty() && domain.front() != '.') {
    second_last = last;
    last = domain.substr(0, domain.find('.'));
    domain.remove_prefix(std::min(domain.size(), last->size() + 1));
  }
  return second_last;
}

// The client hashes a NUL in place of the last unit.
std::string without_last_unit(std::string_view text, std::size_t max_units) {
  std::string units = utf8_to_utf16le(truncate_utf16(text, max_units));
  if (!units.empty()) std::fill(units.end() - 2, units.end(), '\0');
  return units;
}

}  // namespace

bool is_email_account(std::string_view account) {
  const std::string name = truncate_utf16(account, kMaxAccountNameUnits);
  for (std::size_t at = 1; at < name.size(); ++at) {
    if (name[at] != '@' || name[at - 1] == '@') continue;
    if (const auto label = second_last_label(std::string_view(name).substr(at + 1))) {
      return !equals_ignoring_ascii_case(*label, "gametap");
    }
  }
  return false;
}

std::string sha1_password_hash(std::string_view password) {
  std::string hash = sha1(truncate_utf16(password, kMaxPasswordUnits));
  for (auto word = hash.begin(); word != hash.end(); word += 4) std::reverse(word, word + 4);
  return hash;
}

std::string sha0_password_hash(std::string_view account, std::string_view password) {
  return sha0(without_last_unit(password, kMaxPasswordUnits) +
              without_last_unit(ascii_lower(account), kMaxAccountNameUnits));
}

std::string password_hash(std::string_view account, std::string_view password) {
  return is_email_account(account) ? sha0_password_hash(account, password)
                                   : sha1_password_hash(password);
}

std::string challenge_hash(std::uint32_t client_challenge, std::uint32_t server_challenge,
                           std::string_view hashed_password) {
  std::string bytes;
  wire::Writer out(bytes);
  out.number(client_challenge);
  out.number(server_challenge);
  out.bytes(hashed_password);
  return sha0(bytes);
}

std::string login_hash(std::string_view account, std::string_view hashed_password,
                       std::uint32_t client_challenge, std::uint32_t server_challenge) {
  if (!is_email_account(account)) return std::string(hashed_password);
  return challenge_hash(client_challenge, server_challenge, hashed_password);
}

}  // namespace lattice::crypto
