#pragma once

#include <string>
#include <string_view>

#include "base/ids.h"
#include "base/uuid.h"

// ZeroMQ matches topics by prefix, so each ends with a slash.
namespace lattice::bus::topic {

inline constexpr std::string_view kAll = "all/";
inline constexpr std::string_view kVault = "vault/";

inline std::string age(const Uuid& instance) { return "age/" + instance.text() + "/"; }
inline std::string gateway(const std::string& id) { return "gateway/" + id + "/"; }
inline std::string worker(const std::string& name) { return "worker/" + name + "/"; }
inline std::string player(PlayerId id) { return "player/" + std::to_string(id.value()) + "/"; }

}  // namespace lattice::bus::topic
