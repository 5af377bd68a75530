#pragma once

#include <functional>
#include <string>

#include "proto/admin.pb.h"
#include "runtime/http/http.h"

// The HTTP pages that need no token. Both the gateways and the vault serve them.
namespace lattice::runtime {

// An error as JSON, with the HTTP status that belongs to it. The admin API uses this form too.
http::Response error_response(pb::AdminReply::Error error, const std::string& message);

// Answers /welcome and /status, which the game's launcher asks for, and any other path with 404.
http::Response serve_status(const http::Request& request,
                            const std::function<std::string()>& welcome);

}  // namespace lattice::runtime
