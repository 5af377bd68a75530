#include "vault/rules/accounts/growth.h"

#include <algorithm>
#include <cmath>

#include "base/text.h"

namespace lattice::vault {
namespace {

constexpr std::int64_t kMicrosPerDay = 24 * 3600 * kMicrosPerSecond;
constexpr double kMegabyte = 1 << 20;

bool is_limited(const Step& step) { return step.settings().megabytes_per_day() != 0; }

bool is_exempt(const pb::AccountRow& account) { return (account.roles() & role::kAdmin) != 0; }

std::int64_t time_to_pay(const Step& step, std::int64_t bytes) {
  const double days = static_cast<double>(bytes) / kMegabyte / step.settings().megabytes_per_day();
  return std::llround(days * kMicrosPerDay);
}

std::int64_t debt_us(const Step& step, const std::string& account) {
  const std::uint64_t now = step.event.time_us();
  return std::max(table::kGrowthPaidAt.get(step.rows, account), now) - now;
}

bool has_room(Step& step, const std::string& id, std::string_view what, std::size_t reserve) {
  if (!is_limited(step) || debt_us(step, id) < kMicrosPerDay + time_to_pay(step, reserve)) {
    return true;
  }
  const pb::AccountRow account = table::kAccounts.get(step.rows, id);
  if (is_exempt(account)) return true;
  step.note(
      "account {} has added more than {} MB a day to the vault, so its {} is refused "
      "(limits.vault_megabytes_per_day)",
      printable(account.name()), step.settings().megabytes_per_day(), what);
  return false;
}

// These rows are not charged: they end with their session, which may be another player's.
bool belongs_to_a_session(std::string_view key) {
  return key.starts_with(table::kSessions.prefix()) || key.starts_with(table::kBacklog.prefix()) ||
         key.starts_with(table::kSessionByConnection.prefix()) ||
         key.starts_with(table::kKicked.prefix()) || key.starts_with(table::kReplicas.prefix());
}

std::int64_t size_of(std::string_view key, const std::optional<std::string>& value) {
  return value ? std::ssize(key) + std::ssize(*value) : 0;
}

}  // namespace

bool may_grow(Step& step, const std::string& account, std::string_view what) {
  return has_room(step, account, what, 0);
}

bool may_grow_by_saving(Step& step, const std::string& account, std::size_t bytes) {
  return has_room(step, account, "save_node",
                  bytes <= kSmallSaveBytes ? kSmallSavesReserveBytes : 0);
}

std::int64_t GrowthMeter::bytes_gained() const {
  std::int64_t bytes = 0;
  for (const auto& [key, value] : step_.rows.changes()) {
    if (!belongs_to_a_session(key)) bytes += size_of(key, value) - size_of(key, before_.get(key));
  }
  return bytes;
}

void GrowthMeter::charge() {
  const std::int64_t bytes = is_limited(step_) ? bytes_gained() : 0;
  if (bytes == 0 || is_exempt(table::kAccounts.get(step_.rows, account_))) return;
  const std::int64_t debt = debt_us(step_, account_) + time_to_pay(step_, bytes);
  if (debt > 0) {
    table::kGrowthPaidAt.put(step_.rows, account_, step_.event.time_us() + debt);
  } else {
    table::kGrowthPaidAt.erase(step_.rows, account_);
  }
}

}  // namespace lattice::vault
