#include "runtime/process/status_page.h"

#include "base/json_writer.h"
#include "base/text.h"
#include "runtime/json/proto_json.h"

namespace lattice::runtime {

using Reply = pb::AdminReply;

http::Response error_response(Reply::Error error, const std::string& message) {
  static const std::map<Reply::Error, int> kStatuses = {
      {Reply::INVALID, 400},   {Reply::UNAUTHORIZED, 401},   {Reply::FORBIDDEN, 403},
      {Reply::NOT_FOUND, 404}, {Reply::ALREADY_EXISTS, 409}, {Reply::UNAVAILABLE, 503}};
  Reply reply;
  reply.set_error(error);
  reply.set_message(as_utf8(message));
  return {kStatuses.at(error), proto_json::to_json(reply, {"error", "message"}) + "\n",
          http::kJsonType};
}

http::Response serve_status(const http::Request& request,
                            const std::function<std::string()>& welcome) {
  if (request.method != "GET" || (request.path != "/welcome" && request.path != "/status")) {
    return error_response(Reply::NOT_FOUND, "there is no such page");
  }
  try {
    if (request.path == "/welcome") return {200, welcome()};
    JsonWriter status;
    status.begin_object();
    status.key("online").boolean(true);
    status.key("welcome").text(welcome());
    status.end();
    return {200, status.json() + "\n", http::kJsonType};
  } catch (const Failure&) {
    return error_response(Reply::UNAVAILABLE, "the shard is restarting");
  }
}

}  // namespace lattice::runtime
