#include "cli/admin_client.h"

#include <fmt/core.h>

#include <thread>

#include "admin/api/routes.h"
#include "admin/api/server.h"
#include "base/log.h"
#include "base/text.h"
#include "cli/store_format.h"
#include "runtime/json/proto_json.h"
#include "store/pages/remote_rows.h"
#include "vault/host/committer.h"
#include "vault/rules/admin/shown.h"

namespace lattice::cli {

using admin::Message;
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

[[noreturn]] void fail_with(const http::Response& response) {
  pb::AdminReply reply;
  if (proto_json::from_json(response.body, proto_json::UnknownFields::kSkip, reply).ok() &&
      !reply.message().empty()) {
    throw Failure(reply.message());
  }
  throw Failure(
      fmt::format("the answer (HTTP {}) is not Lattice's; check the address", response.status));
}

class Running final : public AdminClient {
 public:
  // Without `url`, it is read from `url_file`.
  Running(std::string url, fs::path url_file, std::string token)
      : url_(std::move(url)), url_file_(std::move(url_file)), token_(std::move(token)) {}

  bool shard_is_running() const override { return true; }
  std::string url() const override { return find_url().or_throw(); }

  std::unique_ptr<journal::Rows> view(const std::string& store) override {
    return std::make_unique<pages::RemoteRows>([this, store](const pb::PageRequest& request) {
      http::Response response = send(admin::rows_request(store, request));
      if (response.status != 200) fail_with(response);
      return std::move(response.body);
    });
  }

 private:
  void exchange(const Message& request, Message& reply, const std::string& field) override {
    const admin::Route& route = admin::route_for(request, reply, field);
    http::Request out{route.method, route.path};
    if (route.method == "GET") {
      out.query = proto_json::to_query(request);
    } else {
      out.headers["content-type"] = "application/json";
      out.body = proto_json::to_json(request);
    }
    const http::Response response = send(std::move(out));
    if (response.status != 200 ||
        !proto_json::from_json(response.body, proto_json::UnknownFields::kSkip, reply).ok()) {
      fail_with(response);
    }
  }

  Result<std::string> find_url() const {
    const Result<std::string> url = url_.empty() ? read_file(url_file_) : url_;
    return url.ok() ? std::string(trim(*url)) : url;
  }

  http::Response send(http::Request request) const {
    request.headers["authorization"] = "Bearer " + token_;
    // A local vault that does not answer is starting or restarting.
    const auto deadline = std::chrono::steady_clock::now() + (url_.empty() ? 15s : 0s);
    for (;; std::this_thread::sleep_for(50ms)) {
      const Result<std::string> url = find_url();
      auto response = url.ok() ? http::send(*url, request) : url.status();
      if (response.ok()) return *response;
      const bool may_repeat = request.method == "GET" || http::is_unsent(response.status());
      if (may_repeat && std::chrono::steady_clock::now() < deadline) continue;
      throw Failure(response.status().message() + "; is the shard's vault running?");
    }
  }

  const std::string url_;
  const fs::path url_file_;
  const std::string token_;
};

class StoppedShard final : public admin::Backend {
 public:
  StoppedShard(const Globals& globals, Descriptor tool_lock, Descriptor vault_lock)
      : shard_(globals), tool_lock_(std::move(tool_lock)) {
    locks_.push_back(std::move(vault_lock));
  }

  bool shard_is_running() const override { return false; }

  pb::AdminReply administer(const pb::AdminRequest& request) override {
    // The command says what it did, so the vault's own account of it would be a second.
    log::configure("lattice", "warning").or_throw();
    journal::Store& store = open("vault");
    vault::Committer committer(store, shard_.secrets().sealing_key, system_time_us);
    if (request.has_set_worker_state()) {
      pb::VaultEvent event = committer.new_event();
      event.mutable_worker_down()->set_name(request.set_worker_state().name());
      committer.apply(event);
    }
    pb::AdminReply reply = committer.administer(request);
    committer.flush();
    store.sync();
    // The tables show the moment at which the shard ended.
    for (pb::AdminReply::Worker& worker : *reply.mutable_workers()) {
      worker.set_up(false);
      worker.set_players(0);
    }
    return reply;
  }

  std::unique_ptr<journal::Rows> view(const std::string& store) override {
    return open(store).pin();
  }

  pb::ShardStatus live_status(std::size_t /*seconds*/) override {
    const settings::Settings::Shard chosen = shard_.settings().shard;
    pb::ShardStatus status;
    status.set_name(chosen.name);
    status.set_welcome(vault::welcome_text(open("vault"), chosen.welcome));
    return status;
  }

  content::Content load_content() override { refuse_reload(); }
  pb::AdminReply reload(const content::Content&, const pb::AdminRequest&) override {
    refuse_reload();
  }

 private:
  [[noreturn]] static void refuse_reload() {
    throw Failure("the shard is not running; it reads its content when it starts");
  }

  journal::Store& open(const std::string& name) {
    std::unique_ptr<journal::Store>& store = stores_[name];
    if (store) return *store;
    runtime::check_service_name(name);
    const fs::path folder = shard_.folder().store(name);
    if (name == "vault") {
      shard_.check_vault_store();
    } else if (journal::holds_store(folder)) {
      locks_.push_back(shard_.claim(name));
    } else {
      throw Failure(
          fmt::format("{} is missing or empty; restore it from a backup", folder.string()));
    }
    store = journal::open_store(folder, store_format(name));
    return *store;
  }

  const runtime::ShardFiles shard_;
  const Descriptor tool_lock_;
  std::vector<Descriptor> locks_;
  std::map<std::string, std::unique_ptr<journal::Store>> stores_;
};

class Stopped final : public AdminClient {
 public:
  Stopped(const Globals& globals, Descriptor tool_lock, Descriptor vault_lock)
      : shard_(globals, std::move(tool_lock), std::move(vault_lock)) {}

  bool shard_is_running() const override { return false; }
  std::string url() const override {
    throw Failure("the shard is not running; start it with: lattice up");
  }
  std::unique_ptr<journal::Rows> view(const std::string& store) override {
    return shard_.view(store);
  }

 private:
  void exchange(const Message& request, Message& reply, const std::string& field) override {
    admin::route_for(request, reply, field).answer(shard_, request, reply);
  }

  StoppedShard shard_;
};

}  // namespace

std::unique_ptr<AdminClient> AdminClient::connect(const Globals& globals) {
  const runtime::ShardFiles shard(globals);
  if (!globals.url.empty()) {
    if (globals.token.empty() && !fs::exists(shard.keys_file())) {
      throw Failure("--url needs the shard's admin_token; give it with --token or LATTICE_TOKEN");
    }
    return std::make_unique<Running>(
        globals.url, "", globals.token.empty() ? shard.secrets().admin_token : globals.token);
  }
  std::string token = shard.secrets().admin_token;
  if (!globals.token.empty()) token = globals.token;
  shard.folder().create();
  // Tools take turns here, so that none mistakes another's hold on a lock for a running shard.
  Descriptor tool = shard.claim("tool");
  if (shard.folder().try_lock("up").valid()) {
    if (Descriptor lock = shard.folder().try_lock("vault"); lock.valid()) {
      return std::make_unique<Stopped>(globals, std::move(tool), std::move(lock));
    }
  }
  return std::make_unique<Running>("", shard.folder().url_file(), std::move(token));
}

const std::string& checked_text(const std::string& text) {
  if (!is_utf8(text)) throw Failure(fmt::format("\"{}\" is not UTF-8; convert it", text));
  return text;
}

}  // namespace lattice::cli
