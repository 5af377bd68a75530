#include "migrate/import/run.h"

#include "migrate/dirtsand/dump.h"
#include "migrate/import/setup.h"
#include "migrate/import/stage.h"
#include "migrate/import/states.h"
#include "store/journal/identity.h"
#include "vault/host/configuration.h"
#include "vault/host/vault_log.h"

namespace lattice::migrate {
namespace {

ImportCounts fill_stores(const std::string& dump, const settings::DataFolder& folder,
                         ImportSetup& setup, const dirtsand::Notify& notify,
                         const ImportProgress& progress) {
  const std::uint64_t now = system_time_us();
  const auto store = journal::open_store(folder.store("vault"), vault::kVaultFormat);
  Importer vault({.store = *store,
                  .sealing_key = setup.secrets.sealing_key,
                  .configured = vault::configuration(setup.settings, setup.content),
                  .time_us = now,
                  .notify = notify,
                  .progress = progress});
  StateImport states({.folder = folder,
                      .settings = setup.settings,
                      .content = setup.content,
                      .vault_identity = journal::establish_identity(*store, now),
                      .time_us = now,
                      .notify = notify,
                      .progress = progress});

  const auto take = [&](dirtsand::Record&& record) {
    if (const auto* state = std::get_if<dirtsand::ObjectState>(&record)) states.add(*state);
    vault.add(std::move(record));
  };
  dirtsand::read_dump(dump, take, notify,
                      [&](auto done, auto size) { progress("reading the dump", done, size); });
  vault.build();
  setup.keep_city(vault.city());
  const std::uint64_t imported_states = states.finish(vault);
  progress("writing to disk", 0, 0);
  ImportCounts counts = vault.finish();
  counts.object_states.imported = imported_states;
  return counts;
}

}  // namespace

ImportOutcome run_import(const runtime::ShardOptions& shard_options, const ImportRequest& request,
                         const ImportProgress& progress) {
  const runtime::ShardFiles shard(shard_options);
  ImportStage stage(shard, request.dry_run);
  ImportReport report(stage.folder().root() / ImportReport::kFileName);
  const dirtsand::Notify notify = [&](const dirtsand::Oddity& oddity) { report.add(oddity); };
  ImportSetup setup(shard_options, request.ini, stage.folder(), notify);
  const auto counts = fill_stores(request.dump, stage.folder(), setup, notify, progress);
  setup.write();
  report.close();
  const std::string replaced = request.dry_run ? "" : stage.commit().string();
  return {counts, std::move(report), !setup.settings.shard.content.empty(), replaced};
}

}  // namespace lattice::migrate
