#include "vault/host/mover.h"

#include <algorithm>

#include "base/log.h"

namespace lattice::vault {

void Mover::reconcile(const std::vector<pb::MoveRow>& moves) {
  std::erase_if(jobs_, [&](const auto& row) {
    const std::string running = row.second.move.SerializeAsString();
    const bool wanted = std::ranges::any_of(
        moves, [&](const pb::MoveRow& move) { return move.SerializeAsString() == running; });
    if (!wanted) calls_.cancel(row.second.call);
    return !wanted;
  });
  for (const pb::MoveRow& move : moves) {
    const auto [job, is_new] = jobs_.try_emplace(move.instance(), Job{move});
    if (is_new) begin(job->second);
  }
}

void Mover::begin(Job& job) {
  log::debug("instance {} is {} from \"{}\" to {}", Uuid::from_bytes(job.move.instance()).text(),
             job.move.decided() ? "handed over" : "copied", job.move.from(), job.move.to());
  if (job.move.decided()) return hand_over(job);
  pb::WorkerCall expect;
  expect.mutable_expect();
  erase(job, job.move.to(), expect, [this, &job] { copy_history(job); });
}

// Most of an instance is its history, which is copied while play goes on.
void Mover::copy_history(Job& job) {
  pb::WorkerCall read;
  read.mutable_read_history()->set_from(job.history_end);
  call(job, job.move.from(), read, [this, &job](pb::Page& page) {
    job.history_end = page.next();
    write(job, page,
          [this, &job, more = page.more()] { more ? copy_history(job) : copy_rest(job, ""); });
  });
}

void Mover::copy_rest(Job& job, const std::string& from) {
  pb::WorkerCall read;
  read.mutable_read_rest()->set_history_from(job.history_end);
  read.mutable_read_rest()->set_from(from);
  call(job, job.move.from(), read, [this, &job](pb::Page& page) {
    write(job, page, [this, &job, more = page.more(), next = page.next()] {
      more ? copy_rest(job, next) : log_progress(job);
    });
  });
}

void Mover::hand_over(Job& job) {
  pb::WorkerCall adopt;
  adopt.mutable_adopt();
  call(job, job.move.to(), adopt, [this, &job](pb::Page&) {
    const Uuid instance = Uuid::from_bytes(job.move.instance());
    log::debug("instance {} is now on {}", instance.text(), job.move.to());
    publisher_.announce_location(bus::topic::kAll, instance, job.move.to());
    if (auto* stream = committer_.streams().find({.instance = instance})) stream->resynchronize();
    pb::WorkerCall release;
    release.mutable_release();
    erase(job, job.move.from(), release, [this, &job] { log_progress(job); });
  });
}

void Mover::log_progress(const Job& job) {
  pb::VaultEvent event = committer_.new_event();
  *event.mutable_move_advanced() = job.move;
  committer_.commit(event);
}

void Mover::call(Job& job, const std::string& worker, pb::WorkerCall call,
                 const std::function<void(pb::Page&)>& answered) {
  if (pb::Page nothing; worker.empty()) return answered(nothing);
  call.set_instance(job.move.instance());
  job.call = calls_.start(worker, std::move(call), [worker, answered](const std::string& bytes) {
    pb::Page page;
    if (!page.ParseFromString(bytes))
      throw Failure(worker + " sent an unreadable page; do all services run the same release?");
    answered(page);
  });
}

void Mover::erase(Job& job, const std::string& worker, const pb::WorkerCall& erasing,
                  const Then& then) {
  call(job, worker, erasing, [this, &job, worker, erasing, then](pb::Page& page) {
    page.more() ? erase(job, worker, erasing, then) : then();
  });
}

void Mover::write(Job& job, pb::Page& page, const Then& then) {
  if (page.rows().empty()) return then();
  pb::WorkerCall writing;
  writing.mutable_write()->mutable_rows()->Swap(page.mutable_rows());
  call(job, job.move.to(), std::move(writing), [then](pb::Page&) { then(); });
}

}  // namespace lattice::vault
