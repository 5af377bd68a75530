#include "cli/admin_client.h"

#include <fmt/core.h>

#include <thread>

#include "age/host/instance_log.h"
#include "base/log.h"
#include "base/random.h"
#include "base/text.h"
#include "vault/host/admin_api.h"
#include "vault/host/ledger.h"

namespace lattice::cli {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

pb::AdminReply require_success(pb::AdminReply reply) {
  if (reply.error() != pb::AdminReply::NONE) throw Failure(reply.message());
  return reply;
}

class RemoteRows final : public journal::Rows {
 public:
  using Fetch = std::function<pb::Page(const pb::PageRequest&)>;

  explicit RemoteRows(Fetch fetch) : fetch_(std::move(fetch)) {
    pb::PageRequest opening;
    opening.set_view(view_);
    opening.set_open_view(true);
    opening.set_prefix("format/");
    fetch_(opening);
  }

  std::optional<std::string> get(std::string_view key) const override {
    std::optional<std::string> value;
    scan(key, [&](std::string_view found, std::string_view bytes) {
      if (found == key) value = bytes;
      return false;
    });
    return value;
  }

  void scan_from(std::string_view prefix, std::string_view from,
                 const Visitor& visit) const override {
    pb::PageRequest request;
    request.set_view(view_);
    request.set_prefix(std::string(prefix));
    request.set_from(std::string(from));
    for (bool more = true; more;) {
      const pb::Page page = fetch_(request);
      for (const pb::Row& row : page.rows()) {
        if (!visit(row.key(), row.value())) return;
      }
      request.set_from(page.next());
      more = page.more();
    }
  }

 private:
  const Fetch fetch_;
  const std::uint64_t view_ = std::uint64_t{random_u32()} + 1;
};

class Running final : public AdminClient {
 public:
  // Without `url`, it is read from `url_file`.
  Running(std::string url, fs::path url_file, std::string token)
      : url_(std::move(url)), url_file_(std::move(url_file)), token_(std::move(token)) {}

  bool shard_is_running() const override { return true; }

  pb::AdminReply ask(const pb::AdminRequest& request) override {
    return require_success(vault::reply_from(send(vault::to_http(request))));
  }

  std::unique_ptr<journal::Rows> view(const std::string& store) override {
    return std::make_unique<RemoteRows>([this, store](const pb::PageRequest& request) {
      const http::Response response = send(vault::to_http(store, request));
      pb::Page page;
      if (response.status == 200 && page.ParseFromString(response.body)) return page;
      throw Failure(vault::reply_from(response).message());
    });
  }

 private:
  http::Response send(http::Request request) const {
    request.headers["authorization"] = "Bearer " + token_;
    // A local vault that does not answer is starting or restarting.
    const auto deadline = std::chrono::steady_clock::now() + (url_.empty() ? 15s : 0s);
    for (;; std::this_thread::sleep_for(50ms)) {
      const Result<std::string> url = url_.empty() ? read_file(url_file_) : url_;
      auto response = url.ok() ? http::send(std::string(trim(*url)), request) : url.status();
      if (response.ok()) return *response;
      if (std::chrono::steady_clock::now() < deadline) continue;
      throw Failure(response.status().message() + "; is the shard's vault running?");
    }
  }

  const std::string url_;
  const fs::path url_file_;
  const std::string token_;
};

class Stopped final : public AdminClient {
 public:
  Stopped(const Globals& globals, Descriptor tool_lock, Descriptor vault_lock)
      : shard_(globals), tool_lock_(std::move(tool_lock)) {
    locks_.push_back(std::move(vault_lock));
  }

  bool shard_is_running() const override { return false; }

  pb::AdminReply ask(const pb::AdminRequest& request) override {
    // The command says what it did, so the vault's own account of it would be a second.
    log::configure("lattice", "warning").or_throw();
    journal::Store& store = open("vault");
    vault::Ledger ledger(store, shard_.secrets().sealing_key, system_time_us);
    if (request.has_set_worker_state()) {
      pb::VaultEvent event = ledger.new_event();
      event.mutable_worker_down()->set_name(request.set_worker_state().name());
      ledger.apply(event);
    }
    pb::AdminReply reply = ledger.administer(request);
    ledger.flush();
    store.sync();
    // The tables show the moment at which the shard ended.
    reply.clear_instances();
    for (pb::AdminReply::Worker& worker : *reply.mutable_workers()) {
      worker.set_up(false);
      worker.set_players(0);
    }
    return require_success(std::move(reply));
  }

  std::unique_ptr<journal::Rows> view(const std::string& store) override {
    return open(store).pin();
  }

 private:
  journal::Store& open(const std::string& name) {
    std::unique_ptr<journal::Store>& store = stores_[name];
    if (store) return *store;
    check_service_name(name);
    const fs::path folder = shard_.folder().store(name);
    if (name == "vault") {
      shard_.check_vault_store();
    } else if (journal::holds_store(folder)) {
      locks_.push_back(shard_.claim(name));
    } else {
      throw Failure(
          fmt::format("{} is missing or empty; restore it from a backup", folder.string()));
    }
    store = journal::open_store(folder, name == "vault" ? vault::kVaultFormat : age::kWorkerFormat);
    return *store;
  }

  const Shard shard_;
  const Descriptor tool_lock_;
  std::vector<Descriptor> locks_;
  std::map<std::string, std::unique_ptr<journal::Store>> stores_;
};

}  // namespace

std::unique_ptr<AdminClient> AdminClient::connect(const Globals& globals) {
  const Shard shard(globals);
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

}  // namespace lattice::cli
