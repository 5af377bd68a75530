#include "age/host/rollback.h"

#include "age/host/replay.h"

namespace lattice::age {

pb::AgeEvent::Restore prepare_rollback(const Committer& committer, const CatalogSource& catalogs,
                                       const pb::VaultMessage::Rollback& request) {
  pb::AgeEvent::Restore event;
  try {
    if (request.offset() != 0) {
      const Replay past(committer.log(), catalogs, request.offset());
      event = committer.instance().rollback_to(past.instance());
    }
  } catch (const Failure& failure) {
    // A fault in old history must not stop today's play.
    event.set_refusal(failure.what());
  }
  *event.mutable_asked() = request;
  return event;
}

}  // namespace lattice::age
