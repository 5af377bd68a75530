#include "admin/api/instance_rows.h"

#include "age/host/instance_log.h"
#include "vault/host/stored_streams.h"
#include "vault/host/vault_log.h"
#include "vault/inspect/browse.h"

namespace lattice::admin {

InstanceRows::InstanceRows(Stores& stores, const std::string& name) : stores_(stores) {
  open(name);
}

void InstanceRows::refresh() { open(id_.text()); }

void InstanceRows::open(const std::string& name) {
  const auto tables = stores_.view("vault");
  // A tool, the vault and the worker may each be of another release.
  journal::require_format(*tables, "vault", vault::kVaultFormat);
  const pb::InstanceRow instance = vault::find_instance(*tables, name);
  id_ = Uuid::from_bytes(instance.id());
  age_ = instance.age();
  // An instance without a worker may have a stream left over from a retired one, which is ignored.
  vault_stream_ = instance.worker().empty() ? pb::StoredStream() : vault::stream_to(*tables, id_);
  auto view = instance.worker().empty() ? nullptr : stores_.view(instance.worker());
  if (view) journal::require_format(*view, instance.worker(), age::kWorkerFormat);
  // A fence means that the instance is moving, so its rows may be half erased.
  if (view && view->get(age::keys::fence(id_))) {
    throw Failure("the instance is moving to another worker; try again in a moment");
  }
  view_ = std::move(view);
}

std::optional<std::string> InstanceRows::get(std::string_view key) const {
  return view_ ? view_->get(key) : std::nullopt;
}

void InstanceRows::scan_from(std::string_view prefix, std::string_view from,
                             const Visitor& visit) const {
  if (view_) view_->scan_from(prefix, from, visit);
}

}  // namespace lattice::admin
