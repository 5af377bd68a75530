#pragma once

#include <functional>
#include <map>
#include <string>

#include "vault/host/publisher.h"
#include "vault/host/worker_calls.h"

namespace lattice::vault {

// Carries out the moves that the rules have decided on, by copying an instance's rows from one
// worker to the other. It keeps nothing on disk: after a restart each phase begins again.
class Mover {
 public:
  Mover(Committer& committer, Publisher& publisher, WorkerCalls& calls)
      : committer_(committer), publisher_(publisher), calls_(calls) {}

  // Starts and stops work to match the rules' `moves`. Those must be synced, since workers must not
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
  void log_progress(const Job& job);

  // A move from a retired worker has no name for it. Calls to that name succeed at once.
  void call(Job& job, const std::string& worker, pb::WorkerCall call,
            const std::function<void(pb::Page&)>& answered);
  void erase(Job& job, const std::string& worker, const pb::WorkerCall& call, const Then& then);
  void write(Job& job, pb::Page& page, const Then& then);

  Committer& committer_;
  Publisher& publisher_;
  WorkerCalls& calls_;
  // By instance.
  std::map<std::string, Job> jobs_;
};

}  // namespace lattice::vault
