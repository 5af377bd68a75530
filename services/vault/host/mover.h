#pragma once

#include <functional>
#include <map>
#include <string>

#include "vault/host/committer.h"
#include "vault/host/worker_calls.h"

namespace lattice::vault {

// Carries out the moves that the rules have decided on, by copying an instance's rows from one
// worker to the other. It keeps nothing on disk: after a restart each phase begins again.
class Mover {
 public:
  // Called when an instance is being served by its new worker.
  using Arrived = std::function<void(const Uuid& instance, const std::string& worker)>;

  Mover(Committer& committer, WorkerCalls& calls, Arrived arrived)
      : committer_(committer), calls_(calls), arrived_(std::move(arrived)) {}

  // Starts and stops work to match the rules' table. It must be synced, since workers must not
  // act on a decision that a loss of power could take back.
  void reconcile(const std::vector<pb::MoveRow>& moves);

 private:
  struct Job {
    pb::MoveRow move;
    WorkerCalls::Id call = 0;
    std::string history_end;
  };
  using Then = std::function<void()>;

  void begin(Job& job);
  void copy_history(Job& job);
  void copy_rest(Job& job, const std::string& from);
  void hand_over(Job& job);
  void report(const Job& job);

  // Each does nothing but go on if `worker` is empty, as that of a retired one is.
  void call(Job& job, const std::string& worker, pb::WorkerCall call,
            const std::function<void(pb::Page&)>& answered);
  void erase(Job& job, const std::string& worker, const pb::WorkerCall& call, const Then& then);
  void write(Job& job, pb::Page& page, const Then& then);

  Committer& committer_;
  WorkerCalls& calls_;
  const Arrived arrived_;
  // By instance.
  std::map<std::string, Job> jobs_;
};

}  // namespace lattice::vault
