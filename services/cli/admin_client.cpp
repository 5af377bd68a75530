#include "cli/admin_client.h"

#include <thread>

#include "admin/api/routes.h"
#include "admin/stopped_shard.h"
#include "base/text.h"
#include "runtime/json/proto_json.h"
#include "store/pages/remote_rows.h"

namespace lattice::cli {
namespace {

using namespace std::chrono_literals;

[[noreturn]] void fail_with(const http::Response& response) {
  pb::AdminReply reply;
  if (proto_json::from_json(response.body, proto_json::UnknownFields::kSkip, reply).ok() &&
      !reply.message().empty()) {
    throw Failure(reply.message());
  }
  throw Failure("the answer (HTTP {}) is not Lattice's; check the address", response.status);
}

}  // namespace

AdminClient::AdminClient(const Globals& globals, admin::NewShard if_new)
    : url_(globals.url), token_(globals.token) {
  const runtime::ShardFiles shard(globals);
  if (!url_.empty()) {
    if (token_.empty() && !std::filesystem::exists(shard.keys_file())) {
      throw Failure::invalid(
          "--url needs the shard's admin_token; give it with --token or LATTICE_TOKEN");
    }
    if (token_.empty()) token_ = shard.secrets().admin_token;
    return;
  }
  // Read even if a token is given, so that a folder without a shard is refused.
  const settings::Secrets secrets = shard.secrets();
  if (token_.empty()) token_ = secrets.admin_token;
  url_file_ = shard.folder().url_file();
  stopped_ = admin::open_if_stopped(globals, if_new);
}

std::string AdminClient::url() const {
  if (stopped_) throw Failure("the shard is not running; start it with: lattice up");
  return find_url().or_throw();
}

std::unique_ptr<journal::Rows> AdminClient::view(const std::string& store) {
  if (stopped_) return stopped_->view(store);
  return std::make_unique<pages::RemoteRows>([this, store](const pb::PageRequest& page) {
    http::Response response =
        send({.path = std::string(admin::kRowsPath),
              .query = {{"store", store}, {"page", to_hex(page.SerializeAsString())}}});
    if (response.status != 200) fail_with(response);
    return std::move(response.body);
  });
}

void AdminClient::exchange(const admin::Message& request, admin::Message& reply,
                           const std::string& field) {
  const admin::Route& route = admin::route_for(request, reply, field);
  if (stopped_) return route.answer(*stopped_, request, reply);
  http::Request out{route.method, route.path};
  if (route.method == "GET") {
    out.query = proto_json::to_query(request);
  } else {
    out.headers["content-type"] = http::kJsonType;
    out.body = proto_json::to_json(request);
  }
  const http::Response response = send(std::move(out));
  if (response.status != 200 ||
      !proto_json::from_json(response.body, proto_json::UnknownFields::kSkip, reply).ok()) {
    fail_with(response);
  }
}

Result<std::string> AdminClient::find_url() const {
  const Result<std::string> url = url_.empty() ? read_file(url_file_) : url_;
  return url.ok() ? std::string(trim(*url)) : url;
}

http::Response AdminClient::send(http::Request request) const {
  request.headers["authorization"] = "Bearer " + token_;
  // A local vault that does not answer is starting or restarting.
  const auto deadline = std::chrono::steady_clock::now() + (url_.empty() ? 15s : 0s);
  for (;; std::this_thread::sleep_for(50ms)) {
    const Result<std::string> url = find_url();
    auto response = url.ok() ? http::send(*url, request) : url.status();
    if (response.ok()) return *response;
    const bool may_repeat =
        request.method == "GET" || !url.ok() || response.status().code() == ErrorCode::kUnreachable;
    if (may_repeat && std::chrono::steady_clock::now() < deadline) continue;
    throw Failure(response.status().message() + "; is the shard's vault running?");
  }
}

const std::string& checked_text(const std::string& text) {
  if (!is_utf8(text)) throw Failure::invalid("\"{}\" is not UTF-8; convert it", text);
  return text;
}

}  // namespace lattice::cli
