#include "vault/host/worker_calls.h"

#include <algorithm>

#include "base/clock.h"

namespace lattice::vault {

// Only the answer to the last repeat counts, so the timeout grows until it outlasts a slow disk.
constexpr std::uint64_t kFirstTimeoutTicks = kTicksPerSecond / 2;
constexpr std::uint64_t kMaxTimeoutTicks = 8 * kTicksPerSecond;

WorkerCalls::Id WorkerCalls::start(const std::string& worker, pb::WorkerCall call,
                                   Answered answered) {
  send(calls_[++last_id_] = {worker, std::move(call), std::move(answered), kFirstTimeoutTicks});
  return last_id_;
}

void WorkerCalls::send(Call& call) {
  call.call.set_number(next_number_());
  call.waited_ticks = 0;
  send_(call.worker, call.call);
}

void WorkerCalls::fail_reads(const std::string& worker, const std::string& why) {
  pb::Page failure;
  failure.set_error(why);
  std::erase_if(calls_, [&](const auto& row) {
    const bool fails = row.second.worker == worker && row.second.call.has_read();
    if (fails) row.second.answered(failure.SerializeAsString());
    return fails;
  });
}

void WorkerCalls::on_answer(const std::string& worker, pb::WorkerAnswer& answer) {
  const auto found = std::ranges::find_if(calls_, [&](const auto& row) {
    return row.second.worker == worker && row.second.call.number() == answer.number();
  });
  if (found != calls_.end()) calls_.extract(found).mapped().answered(answer.page());
}

void WorkerCalls::tick() {
  for (auto& [id, call] : calls_) {
    if (++call.waited_ticks < call.timeout_ticks) continue;
    call.timeout_ticks = std::min(2 * call.timeout_ticks, kMaxTimeoutTicks);
    send(call);
  }
}

}  // namespace lattice::vault
