#pragma once

#include <functional>
#include <string>

#include "http/http.h"
#include "proto/admin.pb.h"
#include "proto/transfer.pb.h"

// Admin requests as HTTP and JSON, in both directions. See docs/administration.md.
namespace lattice::vault {

// Both wait for their answer, and throw Failure if none comes.
struct AdminBackend {
  std::function<pb::AdminReply(const pb::AdminRequest&)> administer;
  std::function<pb::Page(const std::string& store, const pb::PageRequest&)> read_store;
};

// The launcher's status, which is all that needs no token. 404 for any other path.
http::Response serve_status(const http::Request& request, const std::string& welcome);
http::Response serve_admin(const http::Request& request, const std::string& token,
                           const AdminBackend& backend);

// The caller adds the token.
http::Request to_http(const pb::AdminRequest& request);
http::Request to_http(const std::string& store, const pb::PageRequest& request);
pb::AdminReply reply_from(const http::Response& response);

// One field of a reply, as the API shows it.
std::string reply_json(const pb::AdminReply& reply, const std::string& field);

}  // namespace lattice::vault
