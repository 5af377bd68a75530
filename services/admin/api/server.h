#pragma once

#include <string>

#include "admin/api/backend.h"
#include "runtime/http/http.h"

// What a shard answers over HTTP. See docs/administration.md.
namespace lattice::admin {

bool has_token(const http::Request& request, const std::string& token);

// Serves the admin API to those who have `token`. The launcher's status and the console's files,
// which hold nothing of the shard, need none.
http::Response serve_vault(const http::Request& request, const std::string& token,
                           RunningBackend& shard);

}  // namespace lattice::admin
