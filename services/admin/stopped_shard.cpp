#include "admin/stopped_shard.h"

#include "base/log.h"
#include "runtime/process/shard_files.h"
#include "vault/host/committer.h"
#include "vault/rules/admin/admin.h"
#include "vault/rules/admin/summaries.h"

namespace lattice::admin {
namespace {

[[noreturn]] void refuse_storeless(const runtime::ShardFiles& shard) {
  throw Failure::not_found(
      "{} holds no shard's stores; name another folder with --data, start a new shard with "
      "lattice up, or put a backup there with lattice restore",
      shard.folder().root().string());
}

class StoppedShard final : public Backend {
 public:
  StoppedShard(const runtime::ShardOptions& options, Descriptor tool, Descriptor vault)
      : shard_(options), tool_lock_(std::move(tool)), vault_lock_(std::move(vault)) {}

  bool shard_is_running() const override { return false; }

  pb::AdminReply administer(const pb::AdminRequest& request) override {
    pb::AdminReply reply = vault::is_action(request) ? change(request) : ask(request);
    // The tables still show the workers as they were when the shard stopped.
    for (pb::AdminReply::Worker& worker : *reply.mutable_workers()) {
      worker.set_up(false);
      worker.set_players(0);
    }
    return reply;
  }

  std::unique_ptr<journal::Rows> view(const std::string& store) override {
    if (store == "vault" && written_) return written_->pin();
    // The rows cannot change under our locks, so an empty transaction over them is a view.
    return std::make_unique<journal::Transaction>(read_only(store));
  }

  pb::ShardStatus live_status(std::size_t /*seconds*/) override {
    const settings::Settings::Shard chosen = shard_.settings().shard;
    pb::ShardStatus status;
    status.set_name(chosen.name);
    status.set_welcome(vault::welcome_text(*view("vault"), chosen.welcome));
    return status;
  }

 private:
  pb::AdminReply ask(const pb::AdminRequest& request) {
    const auto rows = view("vault");
    pb::VaultEvent event;
    *event.mutable_admin() = request;
    journal::Transaction unchanged(*rows);
    vault::Effects effects;
    vault::Vault(*rows).apply(event, unchanged, effects);
    return effects.admin_reply.value();
  }

  pb::AdminReply change(const pb::AdminRequest& request) {
    const std::filesystem::path folder = shard_.folder().store("vault");
    const bool is_new = !journal::holds_store(folder);
    if (!written_) written_ = journal::open_store(folder, vault::kVaultFormat);
    pb::AdminReply reply = commit(*written_, request);
    if (is_new && reply.error() != pb::AdminReply::NONE) {
      written_.reset();
      std::filesystem::remove_all(folder);
    }
    return reply;
  }

  pb::AdminReply commit(journal::Store& store, const pb::AdminRequest& request) const {
    // The command prints what it did, so the vault's own info lines would repeat that.
    log::configure("lattice", "warning").or_throw();
    vault::Committer committer(store, shard_.secrets().sealing_key, system_time_us);
    if (request.has_set_worker_state()) {
      pb::VaultEvent event = committer.new_event();
      event.mutable_worker_down()->set_name(request.set_worker_state().name());
      committer.commit(event);
    }
    pb::AdminReply reply = committer.administer(request);
    committer.flush();
    store.sync();
    return reply;
  }

  const journal::Rows& read_only(const std::string& name) {
    std::unique_ptr<journal::Rows>& kept = read_[name];
    if (kept) return *kept;
    runtime::check_service_name(name);
    const std::filesystem::path folder = shard_.folder().store(name);
    if (!journal::holds_store(folder)) {
      throw Failure::not_found("{} is missing or empty; restore it from a backup", folder.string());
    }
    Descriptor lock = name == "vault" ? Descriptor() : shard_.claim(name);
    auto rows = journal::open_read_only(folder);
    journal::require_format(*rows, folder, store_format(name));
    worker_locks_.push_back(std::move(lock));
    kept = std::move(rows);
    return *kept;
  }

  const runtime::ShardFiles shard_;
  const Descriptor tool_lock_;
  const Descriptor vault_lock_;
  std::vector<Descriptor> worker_locks_;
  std::map<std::string, std::unique_ptr<journal::Rows>> read_;
  // The vault's store, once there has been a change.
  std::unique_ptr<journal::Store> written_;
};

}  // namespace

std::unique_ptr<Backend> open_if_stopped(const runtime::ShardOptions& options, NewShard if_new) {
  const runtime::ShardFiles shard(options);
  // Nothing is written into a folder that no shard has used, such as a backup.
  if (if_new == NewShard::kRefuse && !std::filesystem::exists(shard.folder().stores())) {
    refuse_storeless(shard);
  }
  shard.folder().create();
  // Tools take turns here, so that none mistakes another's hold on a lock for a running shard.
  Descriptor tool = shard.claim("tool");
  if (!shard.folder().try_lock("up").valid()) return nullptr;
  Descriptor vault = shard.folder().try_lock("vault");
  if (!vault.valid()) return nullptr;
  shard.check_vault_store();
  if (if_new == NewShard::kRefuse && !journal::holds_store(shard.folder().store("vault"))) {
    refuse_storeless(shard);
  }
  return std::make_unique<StoppedShard>(options, std::move(tool), std::move(vault));
}

}  // namespace lattice::admin
