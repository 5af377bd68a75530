#include "age/host/moves.h"

#include "age/host/instance_log.h"
#include "store/journal/keys.h"
#include "store/pages/pages.h"

namespace lattice::age {
namespace {

constexpr std::size_t kRowsErasedPerCall = 20'000;

// Returns whether there are more rows than one call may erase.
bool erase_instance(const Uuid& instance, const journal::Rows& rows, journal::Batch& changes) {
  changes[keys::active(instance)] = std::nullopt;
  for (const std::string& prefix : {keys::checkpoints(instance), keys::instance(instance)}) {
    rows.scan(prefix, [&](std::string_view key, std::string_view) {
      changes.emplace(key, std::nullopt);
      return changes.size() < kRowsErasedPerCall;
    });
  }
  return changes.size() >= kRowsErasedPerCall;
}

}  // namespace

pb::Page serve_move_call(const pb::WorkerCall& call, const journal::Rows& rows,
                         journal::Batch& changes) {
  const Uuid instance = Uuid::from_bytes(call.instance());
  pb::Page page;
  switch (call.body_case()) {
    case pb::WorkerCall::kReadHistory:
      pages::fill(page, rows, keys::events(instance), call.read_history().from());
      break;
    case pb::WorkerCall::kReadRest: {
      const auto& rest = call.read_rest();
      changes[keys::fence(instance)] = "";
      pages::fill(page, rows, keys::kCatalogs, rest.from());
      // Events sort before the instance's other rows, so this skips only what was copied.
      pages::fill(page, rows, keys::instance(instance), std::max(rest.from(), rest.history_from()));
      pages::fill(page, rows, keys::checkpoints(instance), rest.from());
      break;
    }
    case pb::WorkerCall::kExpect:
    case pb::WorkerCall::kRelease:
      page.set_more(erase_instance(instance, rows, changes));
      changes[keys::fence(instance)] =
          call.has_release() && !page.more() ? journal::key_part(call.number()) : "";
      break;
    case pb::WorkerCall::kWrite:
      for (const pb::Row& row : call.write().rows()) changes[row.key()] = row.value();
      break;
    case pb::WorkerCall::kAdopt:
      changes[keys::fence(instance)] = std::nullopt;
      if (InstanceLog(rows, instance).exists()) changes[keys::active(instance)] = "";
      break;
    default: break;
  }
  return page;
}

}  // namespace lattice::age
