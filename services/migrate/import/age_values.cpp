#include "migrate/import/age_values.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "base/text.h"
#include "uru/sdl/merge.h"
#include "vault/rules/nodes/graph.h"

namespace lattice::migrate {
namespace {

using namespace vault;

Result<sdl::Record> newest(const sdl::Catalog& catalog, const std::string& age,
                           const std::string& blob) {
  auto record = sdl::decode(blob, catalog);
  if (!record.ok()) return record;
  if (!equals_ignoring_ascii_case(record->descriptor->name, age)) {
    return Status::invalid("it is a state of " + record->descriptor->name);
  }
  return sdl::upgrade(*record, catalog);
}

}  // namespace

void check_sdl_node(VaultWriter& writer, const pb::Node& node) {
  if (node.blob_1().empty() || writer.catalog().descriptors().empty()) return;
  const auto record = sdl::decode(node.blob_1(), writer.catalog());
  if (record.ok()) return;
  writer.note(odd::kUnreadableSdl,
              fmt::format("node {}: {}", node.id(), record.status().message()));
}

AgeValues::AgeValues(VaultWriter& writer, std::vector<dirtsand::GlobalState> states)
    : writer_(writer) {
  writer.begin("shard-wide SDL", states.size());
  std::ranges::stable_sort(states, {}, &dirtsand::GlobalState::row);
  const auto now = plasma::UnifiedTime::from_unix_us(writer.parts.time_us);
  std::set<std::string> seen;
  for (const dirtsand::GlobalState& state : states) {
    writer.advance(state.blob.size());
    const std::string age = fold_case(state.age);
    const std::string name = "the shard-wide values of " + state.age;
    if (!seen.insert(age).second) {
      writer.note(odd::kUnusedState, name + " are there twice; the older count", state.blob);
      continue;
    }
    ++writer.counts.shard_values.imported;
    if (state.blob.empty()) continue;
    pb::ShardValues row;
    row.set_revision(1);
    row.set_values(state.blob);
    if (const auto record = newest(writer.catalog(), state.age, state.blob); record.ok()) {
      if (record->empty()) continue;
      shard_wide_.emplace(age, *record);
      // Merging marks the values as changed, as it does those that an operator sets.
      sdl::Record chosen = *record;
      sdl::drop_placeholders(chosen);
      sdl::Record marked(*chosen.descriptor);
      if (sdl::merge(marked, chosen, now).ok()) row.set_values(sdl::encode(marked));
    } else if (!writer.catalog().descriptors().empty()) {
      writer.note(odd::kUnreadableSdl, name + ": " + record.status().message());
    }
    table::kShardValues.put(writer.rows(), age, row);
  }
}

void AgeValues::reconcile(const pb::InstanceRow& instance) {
  const auto shared = shard_wide_.find(fold_case(instance.age()));
  if (shared == shard_wide_.end()) return;
  pb::Node node = table::kNodes.get(writer_.rows(), NodeId(instance.sdl_node()));
  auto own = newest(writer_.catalog(), instance.age(), node.blob_1());
  if (!own.ok()) return;
  sdl::drop_placeholders(*own);

  std::vector<std::string> names;
  std::erase_if(own->values, [&](const sdl::Value& value) {
    const auto& rivals = shared->second.values;
    const auto rival = std::ranges::find(rivals, value.index, &sdl::Value::index);
    if (rival == rivals.end() || rival->timestamp <= value.timestamp) return false;
    names.push_back(own->descriptor->simple[value.index].name);
    return true;
  });
  if (names.empty()) return;
  writer_.note(odd::kOverridden,
               fmt::format("{} {}: {}", instance.age(), Uuid::from_bytes(instance.id()).text(),
                           fmt::join(names, ", ")),
               node.blob_1());
  node.set_blob_1(sdl::encode(*own));
  replace_node(writer_.rows(), node);
}

}  // namespace lattice::migrate
