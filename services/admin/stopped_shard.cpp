#include "admin/stopped_shard.h"

#include "base/log.h"
#include "runtime/process/shard_files.h"
#include "vault/host/committer.h"
#include "vault/rules/admin/summaries.h"

namespace lattice::admin {
namespace {

class StoppedShard final : public Backend {
 public:
  StoppedShard(const runtime::ShardOptions& options, Descriptor tool, Descriptor vault)
      : shard_(options), tool_lock_(std::move(tool)), vault_lock_(std::move(vault)) {}

  bool shard_is_running() const override { return false; }

  pb::AdminReply administer(const pb::AdminRequest& request) override {
    // The command prints what it did, so the vault's own info lines would repeat that.
    log::configure("lattice", "warning").or_throw();
    journal::Store& store = open("vault");
    vault::Committer committer(store, shard_.secrets().sealing_key, system_time_us);
    if (request.has_set_worker_state()) {
      pb::VaultEvent event = committer.new_event();
      event.mutable_worker_down()->set_name(request.set_worker_state().name());
      committer.commit(event);
    }
    pb::AdminReply reply = committer.administer(request);
    committer.flush();
    store.sync();
    // The tables still show the workers as they were when the shard stopped.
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

 private:
  journal::Store& open(const std::string& name) {
    std::unique_ptr<journal::Store>& store = stores_[name];
    if (store) return *store;
    runtime::check_service_name(name);
    const std::filesystem::path folder = shard_.folder().store(name);
    if (name == "vault") {
      shard_.check_vault_store();
    } else if (journal::holds_store(folder)) {
      worker_locks_.push_back(shard_.claim(name));
    } else {
      throw Failure::not_found("{} is missing or empty; restore it from a backup", folder.string());
    }
    store = journal::open_store(folder, store_format(name));
    return *store;
  }

  const runtime::ShardFiles shard_;
  const Descriptor tool_lock_;
  const Descriptor vault_lock_;
  std::vector<Descriptor> worker_locks_;
  std::map<std::string, std::unique_ptr<journal::Store>> stores_;
};

}  // namespace

std::unique_ptr<Backend> open_if_stopped(const runtime::ShardOptions& options) {
  const runtime::ShardFiles shard(options);
  shard.folder().create();
  // Tools take turns here, so that none mistakes another's hold on a lock for a running shard.
  Descriptor tool = shard.claim("tool");
  if (!shard.folder().try_lock("up").valid()) return nullptr;
  Descriptor vault = shard.folder().try_lock("vault");
  if (!vault.valid()) return nullptr;
  return std::make_unique<StoppedShard>(options, std::move(tool), std::move(vault));
}

}  // namespace lattice::admin
