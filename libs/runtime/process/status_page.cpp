#include "runtime/process/status_page.h"

#include <fmt/core.h>

#include "runtime/json/proto_json.h"
#include "store/inspect/changes.h"

namespace lattice::runtime {

using Reply = pb::AdminReply;

http::Response refuse(Reply::Error error, const std::string& message) {
  static const std::map<Reply::Error, int> kStatuses = {
      {Reply::INVALID, 400},   {Reply::UNAUTHORIZED, 401},   {Reply::FORBIDDEN, 403},
      {Reply::NOT_FOUND, 404}, {Reply::ALREADY_EXISTS, 409}, {Reply::UNAVAILABLE, 503}};
  Reply reply;
  reply.set_error(error);
  reply.set_message(inspect::utf8(message));
  return {kStatuses.at(error), proto_json::to_json(reply, {"error", "message"}) + "\n", kJson};
}

http::Response serve_status(const http::Request& request,
                            const std::function<std::string()>& welcome) {
  if (request.method != "GET" || (request.path != "/welcome" && request.path != "/status")) {
    return refuse(Reply::NOT_FOUND, "there is no such page");
  }
  try {
    if (request.path == "/welcome") return {200, welcome()};
    return {200, fmt::format("{{\"online\":true,\"welcome\":{}}}\n", json_string(welcome())),
            kJson};
  } catch (const Failure&) {
    return refuse(Reply::UNAVAILABLE, "the shard is restarting");
  }
}

}  // namespace lattice::runtime
