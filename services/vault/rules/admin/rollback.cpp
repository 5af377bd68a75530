
#include "vault/rules/admin/admin.h"
#include "vault/rules/ages/placement.h"

namespace lattice::vault {

using pb::AdminReply;

AdminReply forward_rollback(Step& step, const pb::AdminRequest::Rollback& request) {
  auto instance = table::kInstances.find(step.rows, request.instance());
  if (!instance) return admin_error(AdminReply::NOT_FOUND, "there is no such instance");
  if (instance->worker().empty()) {
    if (!can_place(step)) return admin_error(AdminReply::UNAVAILABLE, "no worker takes instances");
    place(step, *instance);
  }
  pb::VaultMessage::Rollback& message = *step.send_to(*instance).mutable_rollback();
  message.set_offset(request.offset());
  message.set_request(step.event.time_us());
  step.audit("instance {} goes back to offset {}", Uuid::from_bytes(request.instance()).text(),
             request.offset());
  AdminReply reply;
  reply.set_request(message.request());
  return reply;
}

}  // namespace lattice::vault
