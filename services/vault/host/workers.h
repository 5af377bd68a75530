#pragma once

#include <map>
#include <string>

#include "vault/host/dashboard.h"
#include "vault/host/mover.h"

namespace lattice::vault {

// The vault's dealings with the worker processes: which of them may serve and are up, the calls
// that read their stores, and the moves between them.
class Workers {
 public:
  Workers(Committer& committer, Publisher& publisher, Dashboard& dashboard);

  // Returns whether the worker has just come up. Throws Failure if it shows that the vault's own
  // store is the wrong one.
  bool on_beacon(const pb::Envelope& envelope);
  void on_answer(const pb::Envelope& envelope);
  void read_store(const std::string& worker, const pb::PageRequest& request,
                  WorkerCalls::Answered done);

  void tick();
  // Tells the rules of the workers that have been silent for too long.
  void check_silence();
  // Call when the rules may have begun or ended a move. end_turn() then follows them.
  void recheck_moves() { moves_dirty_ = true; }
  void end_turn();

  bool is_up(const std::string& worker) const { return heard_ticks_.contains(worker); }
  std::size_t count_up() const { return heard_ticks_.size(); }

 private:
  Committer& committer_;
  Publisher& publisher_;
  Dashboard& dashboard_;
  WorkerCalls calls_;
  Mover mover_{committer_, publisher_, calls_};
  // When each worker was last heard. Only those that have shown the right store are here.
  std::map<std::string, std::uint64_t> heard_ticks_;
  std::uint64_t ticks_ = 0;
  bool moves_dirty_ = true;
};

}  // namespace lattice::vault
