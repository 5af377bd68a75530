#pragma once

#include <functional>
#include <string>

#include "proto/admin.pb.h"
#include "runtime/http/http.h"

namespace lattice::runtime {

inline constexpr const char* kJson = "application/json";

http::Response refuse(pb::AdminReply::Error error, const std::string& message);

// What the game's launcher asks for, which gateways and the vault both serve. 404 for any other
// path.
http::Response serve_status(const http::Request& request,
                            const std::function<std::string()>& welcome);

}  // namespace lattice::runtime
