#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>

#include "proto/transfer.pb.h"

namespace lattice::vault {

// Repeats each call to a worker until it is answered or cancelled.
class WorkerCalls {
 public:
  using Id = std::uint64_t;
  using Send = std::function<void(const std::string& worker, const pb::WorkerCall&)>;
  // Is given the answer, an encoded Page.
  using Answered = std::function<void(const std::string&)>;

  // `next_number` must grow, also across restarts.
  WorkerCalls(Send send, std::function<std::uint64_t()> next_number)
      : send_(std::move(send)), next_number_(std::move(next_number)) {}

  Id start(const std::string& worker, pb::WorkerCall call, Answered answered);
  void cancel(Id id) { calls_.erase(id); }
  // Fails the reads of a worker that is down, since an operator waits for them. Moves go on
  // waiting.
  void fail_reads(const std::string& worker, const std::string& why);
  void on_answer(const std::string& worker, pb::WorkerAnswer& answer);
  void tick();

 private:
  struct Call {
    std::string worker;
    pb::WorkerCall call;
    Answered answered;
    std::uint64_t timeout_ticks;
    std::uint64_t waited_ticks = 0;
  };

  void send(Call& call);

  const Send send_;
  const std::function<std::uint64_t()> next_number_;
  std::map<Id, Call> calls_;
  Id last_id_ = 0;
};

}  // namespace lattice::vault
