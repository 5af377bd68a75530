#pragma once

#include "admin/api/backend.h"
#include "base/uuid.h"
#include "proto/stream.pb.h"

namespace lattice::admin {

// A view of the worker's store that holds an instance. It is empty if the instance has no worker.
class InstanceRows final : public journal::Rows {
 public:
  // `name` is as vault::find_instance() takes it.
  InstanceRows(Stores& stores, const std::string& name);

  const Uuid& id() const { return id_; }
  const std::string& age() const { return age_; }
  // The vault's end of its stream with the instance, read just before the worker's rows.
  const pb::StoredStream& vault_stream() const { return vault_stream_; }
  // Moves on to the rows as they are now, on whichever worker has them by then.
  void refresh();

  std::optional<std::string> get(std::string_view key) const override;
  void scan_from(std::string_view prefix, std::string_view from,
                 const Visitor& visit) const override;

 private:
  void open(const std::string& name);

  Stores& stores_;
  Uuid id_;
  std::string age_;
  pb::StoredStream vault_stream_;
  std::unique_ptr<journal::Rows> view_;
};

}  // namespace lattice::admin
