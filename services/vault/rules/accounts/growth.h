#pragma once

#include <string>
#include <string_view>

#include "vault/rules/step.h"

// What each account may add to the vault: a bucket that holds limits.vault_megabytes_per_day, and
// runs empty in a day. Admins have none.
namespace lattice::vault {

namespace table {

// By account: the time in microseconds at which its bucket is empty.
inline constexpr Table<std::uint64_t, std::string> kGrowthPaidAt("t/growth/");

}  // namespace table

// A full bucket still takes so much more in small saves, since the game cannot be played without.
inline constexpr std::size_t kSmallSaveBytes = 1024;
inline constexpr std::size_t kSmallSavesReserveBytes = std::size_t{4} << 20;

// Both are asked before any change, and log a refusal. `what` names the request.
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
  // A copy, which later changes do not reach.
  const journal::Transaction before_;
};

}  // namespace lattice::vault
