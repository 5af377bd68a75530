#pragma once

#include <string_view>

#include "admin/api/backend.h"
#include "age/host/instance_log.h"
#include "runtime/process/options.h"
#include "vault/host/vault_log.h"

namespace lattice::admin {

// Gives the admin API's routes a shard that is not running, by locking and opening its stores. Null
// if it is running. Only a change writes to the stores, so a full disk can be read. `options` must
// outlive the result.
std::unique_ptr<Backend> open_if_stopped(const runtime::ShardOptions& options, NewShard if_new);

inline const journal::Format& store_format(std::string_view service) {
  return service == "vault" ? vault::kVaultFormat : age::kWorkerFormat;
}

}  // namespace lattice::admin
