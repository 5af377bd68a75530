#pragma once

#include <string_view>

#include "age/host/instance_log.h"
#include "vault/host/vault_log.h"

namespace lattice::cli {

// Of the store of the service with that name.
inline const journal::Format& store_format(std::string_view service) {
  return service == "vault" ? vault::kVaultFormat : age::kWorkerFormat;
}

}  // namespace lattice::cli
