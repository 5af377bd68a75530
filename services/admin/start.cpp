#include "admin/start.h"

#include <mutex>

#include "admin/api/server.h"
#include "base/text.h"
#include "runtime/http/server.h"
#include "runtime/process/process.h"
#include "store/pages/remote_rows.h"
#include "vault/host/vault_host.h"

namespace lattice::admin {
namespace {

// The vault as its HTTP threads reach it. They read the stores by themselves, so a long question
// holds up no player.
class RunningVault final : public RunningBackend {
 public:
  RunningVault(runtime::Process& process, const journal::Store& store, vault::VaultHost& host)
      : process_(process), store_(store), host_(host) {
    list_ages(process.content);
  }

  bool shard_is_running() const override { return true; }

  std::unique_ptr<journal::Rows> view(const std::string& store) override {
    if (store == "vault") return store_.pin();
    return std::make_unique<pages::RemoteRows>(
        [this, store](const pb::PageRequest& request) { return read_store(store, request); });
  }

  std::string read_store(const std::string& store, const pb::PageRequest& request) override {
    return process_.ask<std::string>(
        [this, store, request](auto done) { host_.read_store(store, request, std::move(done)); });
  }

  pb::AdminReply administer(const pb::AdminRequest& request) override {
    return process_.ask<pb::AdminReply>(
        [this, request](auto done) { host_.administer(request, std::move(done)); });
  }

  pb::ShardStatus live_status(std::size_t seconds) override {
    return process_.ask<pb::ShardStatus>([this, seconds](const auto& done) {
      pb::ShardStatus status;
      status.set_name(process_.settings.shard.name);
      status.set_welcome(host_.welcome());
      status.mutable_ages()->Assign(ages_.begin(), ages_.end());
      host_.dashboard().describe(status, seconds);
      done(status);
    });
  }

  std::string welcome() override {
    return process_.ask<std::string>([this](const auto& done) { done(host_.welcome()); });
  }

  std::vector<Metric> metrics() override {
    return process_.ask<std::vector<Metric>>(
        [this](const auto& done) { done(host_.dashboard().metrics()); });
  }

  content::Content load_content() override { return process_.read_content_folder(); }

  pb::AdminReply reload(const content::Content& content, const pb::AdminRequest& request) override {
    // The copy comes first, so that no crash undoes a reload that the log shows.
    const std::lock_guard one_at_a_time(reloading_);
    process_.accepted.write(content).within("nothing is reloaded").or_throw();
    return process_.ask<pb::AdminReply>([this, content, request](auto done) {
      list_ages(content);
      host_.reload(content, request, std::move(done));
    });
  }

 private:
  void list_ages(const content::Content& content) {
    ages_.clear();
    for (const content::Age& age : content.ages) {
      if (content.catalog->latest(age.name) != nullptr) ages_.push_back(as_utf8(age.name));
    }
  }

  runtime::Process& process_;
  const journal::Store& store_;
  vault::VaultHost& host_;
  std::mutex reloading_;
  // The ages that have SDL. Only the loop's thread may use this.
  std::vector<std::string> ages_;
};

}  // namespace

void run_vault(const runtime::ShardOptions& shard_options, const runtime::ServiceOptions& options) {
  runtime::Process process(shard_options, options, "vault");
  const settings::Settings& settings = process.settings;
  const auto store = process.open_store(vault::kVaultFormat);
  vault::VaultHost host({.run = options.run,
                         .settings = settings,
                         .content = process.content,
                         .sealing_key = process.secrets.sealing_key,
                         .store = *store,
                         .network = *process.network,
                         .clock = system_time_us});
  if (!process.supervised()) process.accepted.begin_run(settings, process.content);

  RunningVault backend(process, *store, host);
  const std::string& token = process.secrets.admin_token;
  const http::Server server(
      settings.http.listen, settings::http_port(settings),
      {.handle = [&](const auto& request) { return serve_vault(request, token, backend); },
       .wants_body = [&](const auto& request) { return has_token(request, token); }});
  write_file(process.shard.folder().url_file(), server.local_url() + "\n").or_throw();
  process.run(host);
  if (!process.supervised()) process.accepted.end_run();
}

}  // namespace lattice::admin
