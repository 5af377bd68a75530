#include "vault/rules/age_state.h"

#include <fmt/format.h>

#include "base/text.h"
#include "sdl/merge.h"
#include "sdl/text.h"
#include "vault/rules/admin.h"
#include "vault/rules/graph.h"

namespace lattice::vault {
namespace {

plasma::UnifiedTime now(const Step& step) {
  return plasma::UnifiedTime::from_unix_us(step.event.time_us());
}

// The values that a blob sets, in the newest version of the descriptor `name`.
Result<sdl::Record> read_values(const Step& step, const std::string& name,
                                const std::string& blob) {
  const sdl::Catalog& catalog = *step.memory.catalog;
  const sdl::Descriptor* latest = catalog.latest(name);
  if (latest == nullptr) return Status::error("there is no SDL descriptor of that name");
  if (blob.empty()) return sdl::Record(*latest);
  auto record = sdl::decode(blob, catalog);
  if (!record.ok()) return record;
  if (catalog.latest(record->descriptor->name) != latest) {
    return Status::error("the blob is one of " + record->descriptor->name);
  }
  sdl::drop_placeholders(*record);
  return sdl::upgrade(*record, catalog);
}

std::string node_blob(const sdl::Record& values) {
  sdl::Record whole = sdl::defaults(*values.descriptor);
  return sdl::encode(sdl::overlay(whole, values).ok() ? whole : values);
}

// Clients build whatever class a creatable names, and no age needs one in its own state.
Status refuse_creatables(const sdl::Record& record) {
  return sdl::for_each_creatable(record, [](std::uint16_t, std::string_view) {
    return Status::error("the blob holds a creatable");
  });
}

void note_problem(Step& step, const pb::InstanceRow& instance, const std::string& what,
                  const Status& problem) {
  step.note(fmt::format("{} for {} {} is ignored: {}", what, printable(instance.age()),
                        Uuid::from_bytes(instance.id()).text(), printable(problem.message())));
}

Status set_variables(const Step& step, const pb::AdminRequest::SetShardValues& request,
                     sdl::Record& values) {
  for (const pb::NamedValue& wanted : request.variables()) {
    const std::vector<sdl::Variable>& simple = values.descriptor->simple;
    const sdl::Variable* variable = sdl::find_variable(simple, wanted.name());
    if (variable == nullptr) {
      return Status::error(fmt::format("{} has no simple variable '{}'; see its .sdl file",
                                       values.descriptor->name, printable(wanted.name())));
    }
    std::erase_if(values.values,
                  [&](const sdl::Value& value) { return &simple[value.index] == variable; });
    if (!wanted.has_value()) continue;
    sdl::Record change(*values.descriptor);
    Status status = sdl::set(change, wanted.name(), wanted.value());
    if (status.ok()) status = sdl::merge(values, change, now(step));
    if (!status.ok()) return status;
  }
  return {};
}

void store_shard_values(Step& step, const std::string& age, pb::ShardValues row,
                        const sdl::Record& values) {
  row.set_values(sdl::encode(values));
  row.set_revision(row.revision() + 1);
  table::kShardValues.put(step.rows, age, row);
  for (const auto& [id, population] : step.sessions.populations()) {
    const pb::InstanceRow instance = table::kInstances.get(step.rows, id);
    if (fold_case(instance.age()) == age) *step.tell(instance).mutable_shard_values() = row;
  }
}

}  // namespace

pb::Node new_sdl_node(const Step& step, const std::string& age) {
  pb::Node node = node_of_type(node_type::kSdl);
  node.set_int32_1(0);
  node.set_string64_1(age);
  const auto nothing = read_values(step, age, {});
  if (nothing.ok()) node.set_blob_1(node_blob(*nothing));
  return node;
}

std::string own_age_state(const Step& step, const pb::InstanceRow& instance) {
  const std::string blob = table::kNodes.get(step.rows, instance.sdl_node()).blob_1();
  const auto values = read_values(step, instance.age(), blob);
  if (!values.ok()) return blob;
  return values->empty() ? std::string() : sdl::encode(*values);
}

bool save_age_state(Step& step, pb::InstanceRow instance, const std::string& blob, pb::Node& node) {
  const auto change = read_values(step, instance.age(), blob);
  auto values = read_values(step, instance.age(), node.blob_1());
  // Stored values that cannot be read may be good ones whose descriptor is missing for now.
  Status status = change.ok() ? values.status().within("the stored state") : change.status();
  if (status.ok()) status = refuse_creatables(*change);
  if (status.ok()) status = sdl::merge(*values, *change, now(step));
  if (!status.ok()) {
    note_problem(step, instance, fmt::format("a save by player {}", step.player()), status);
    return false;
  }
  node.set_blob_1(node_blob(*values));
  if (instance.worker().empty() || change->empty()) return true;

  instance.set_saves(instance.saves() + 1);
  table::kInstances.put(step.rows, instance.id(), instance);
  pb::InstanceNews::Saved& saved = *step.tell(instance).mutable_saved();
  saved.set_change(sdl::encode(*change));
  saved.set_number(instance.saves());
  return true;
}

void take_report(Step& step, const pb::VaultEvent::FromInstance& from) {
  const pb::InstanceRow instance = table::kInstances.get(step.rows, from.instance());
  const pb::InstanceReport& report = from.report();
  if (instance.sdl_node() == 0 || report.saves_seen() < instance.saves()) return;
  const auto values = read_values(step, instance.age(), report.values());
  if (!values.ok()) return note_problem(step, instance, "a report", values.status());

  pb::Node node = table::kNodes.get(step.rows, instance.sdl_node());
  std::string blob = node_blob(*values);
  if (blob == node.blob_1()) return;
  node.set_blob_1(std::move(blob));
  update_node(step, std::move(node));
}

bool refresh_sdl_node(Step& step, pb::Node node) {
  if (node.type() != node_type::kSdl) return false;
  std::string name = node.string64_1();
  if (!node.blob_1().empty()) {
    const auto stored = sdl::decode(node.blob_1(), *step.memory.catalog);
    if (!stored.ok()) return false;
    name = stored->descriptor->name;
    if (step.memory.catalog->latest(name) == stored->descriptor) return false;
  }
  const auto values = read_values(step, name, node.blob_1());
  if (!values.ok()) return false;
  node.set_blob_1(node_blob(*values));
  update_node(step, std::move(node));
  return true;
}

pb::AdminReply set_shard_values(Step& step, const pb::AdminRequest::SetShardValues& request) {
  if (step.memory.catalog->latest(request.age()) == nullptr) {
    return admin_error(pb::AdminReply::NOT_FOUND,
                       fmt::format("no SDL descriptor is named '{}'; give the age's file name",
                                   printable(request.age())));
  }
  const std::string age = fold_case(request.age());
  const pb::ShardValues row = table::kShardValues.get(step.rows, age);
  auto values = read_values(step, request.age(), row.values());
  const Status status =
      values.ok() ? set_variables(step, request, *values)
                  : values.status().within("restore the old SDL file to read the stored values");
  if (!status.ok()) return admin_error(pb::AdminReply::INVALID, status.message());
  if (!request.variables().empty()) store_shard_values(step, age, row, *values);

  pb::AdminReply reply;
  for (const sdl::Value& value : values->values) {
    pb::NamedValue& variable = *reply.add_variables();
    variable.set_name(values->descriptor->simple[value.index].name);
    const auto text = sdl::get(*values, variable.name());
    if (text.ok()) variable.set_value(*text);
  }
  return reply;
}

}  // namespace lattice::vault
