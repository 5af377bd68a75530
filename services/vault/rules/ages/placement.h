#pragma once

#include "base/status.h"
#include "vault/rules/step.h"

// Which worker has which instance. The vault alone decides, so there is always one owner.
namespace lattice::vault {

bool can_place(const Step& step);
// Gives an instance to the least loaded worker, and opens it there. Requires can_place().
void place(Step& step, pb::InstanceRow& instance);
// Sends a placed instance its age and values. A new stream must begin with this message.
void send_opened(Step& step, const pb::InstanceRow& instance, bool starts_stream);

// Fails for a worker whose store is not the one that holds its instances.
Status check_worker(const journal::Rows& rows, const pb::WorkerAddress& address);
void worker_up(Step& step, const pb::WorkerAddress& address);
void worker_down(Step& step, const std::string& name);

std::vector<pb::MoveRow> moves_under_way(const journal::Rows& rows);
// Starts moving the next instances off the workers that are being drained.
void plan_moves(Step& step);
void advance_move(Step& step, const pb::MoveRow& done);

pb::AdminReply list_workers(const Step& step, const pb::AdminRequest::ListWorkers& request);
pb::AdminReply set_worker_state(Step& step, const pb::AdminRequest::SetWorkerState& request);

}  // namespace lattice::vault
