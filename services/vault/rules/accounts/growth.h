#pragma once

#include <string>
#include <string_view>

#include "vault/rules/step.h"

// Limits how much each account may add to the vault, by a leaky bucket that holds
// limits.vault_megabytes_per_day and drains in a day. Admins are exempt.
namespace lattice::vault {

// A full bucket keeps a reserve for small saves, since the game cannot be played without them.
inline constexpr std::size_t kSmallSaveBytes = 1024;
inline constexpr std::size_t kSmallSavesReserveBytes = std::size_t{4} << 20;

// A rule asks these before it changes anything. They note a refusal of the request `what`.
bool may_grow(Step& step, const std::string& account, std::string_view what);
bool may_grow_by_saving(Step& step, const std::string& account, std::size_t bytes);

// Charges an account with what the tables gain between its construction and charge(), or credits
// it with what they lose.
class GrowthMeter {
 public:
  GrowthMeter(Step& step, std::string account)
      : step_(step), account_(std::move(account)), before_(step.rows) {}

  void charge();

 private:
  std::int64_t bytes_gained() const;

  Step& step_;
  const std::string account_;
  // A copy of the transaction as it was at construction.
  const journal::Transaction before_;
};

}  // namespace lattice::vault
