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

using Variables = google::protobuf::RepeatedPtrField<pb::NamedValue>;

// Gives the change that sets them, and applies it. Those without a value leave `values`.
Result<sdl::Record> set_variables(const Step& step, const Variables& variables,
                                  sdl::Record& values) {
  if (variables.empty()) return Status::error("no variable is named; name one");
  sdl::Record change = sdl::outline(values);
  for (const pb::NamedValue& wanted : variables) {
    const Status status = wanted.has_value() ? sdl::set(change, wanted.name(), wanted.value())
                                             : sdl::unset(values, wanted.name());
    if (!status.ok()) return status;
  }
  if (Status status = sdl::merge(values, change, now(step)); !status.ok()) return status;
  return change;
}

void pass_on(Step& step, pb::InstanceRow instance, const sdl::Record& change,
             bool replaces = false) {
  if (instance.worker().empty() || (change.empty() && !replaces)) return;
  instance.set_saves(instance.saves() + 1);
  table::kInstances.put(step.rows, instance.id(), instance);
  pb::InstanceNews::Saved& saved = *step.tell(instance).mutable_saved();
  saved.set_change(sdl::encode(change));
  saved.set_number(instance.saves());
  saved.set_replaces(replaces);
  if (step.caller() == nullptr) return;
  saved.set_player(step.player());
  saved.set_player_name(table::kNodes.get(step.rows, step.player()).istring64_1());
}

void store_in_node(Step& step, const pb::InstanceRow& instance, const sdl::Record& values) {
  pb::Node node = table::kNodes.get(step.rows, instance.sdl_node());
  std::string blob = node_blob(values);
  if (blob == node.blob_1()) return;
  node.set_blob_1(std::move(blob));
  update_node(step, std::move(node));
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

Result<sdl::Record> read_values(const sdl::Catalog& catalog, const std::string& name,
                                const std::string& blob) {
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

pb::Node new_sdl_node(const Step& step, const std::string& age) {
  pb::Node node = node_of_type(node_type::kSdl);
  node.set_int32_1(0);
  node.set_string64_1(age);
  const auto nothing = read_values(*step.memory.catalog, age, {});
  if (nothing.ok()) node.set_blob_1(node_blob(*nothing));
  return node;
}

std::string own_age_state(const Step& step, const pb::InstanceRow& instance) {
  const std::string blob = table::kNodes.get(step.rows, instance.sdl_node()).blob_1();
  const auto values = read_values(*step.memory.catalog, instance.age(), blob);
  if (!values.ok()) return blob;
  return values->empty() ? std::string() : sdl::encode(*values);
}

bool save_age_state(Step& step, pb::InstanceRow instance, const std::string& blob, pb::Node& node) {
  const auto change = read_values(*step.memory.catalog, instance.age(), blob);
  auto values = read_values(*step.memory.catalog, instance.age(), node.blob_1());
  // Stored values that cannot be read may be good ones whose descriptor is missing for now.
  Status status = change.ok() ? values.status().within("the stored state") : change.status();
  if (status.ok()) status = refuse_creatables(*change);
  if (status.ok()) status = sdl::merge(*values, *change, now(step));
  if (!status.ok()) {
    note_problem(step, instance, fmt::format("a save by player {}", step.player()), status);
    return false;
  }
  node.set_blob_1(node_blob(*values));
  pass_on(step, std::move(instance), *change);
  return true;
}

void take_report(Step& step, const pb::VaultEvent::FromInstance& from) {
  const pb::InstanceRow instance = table::kInstances.get(step.rows, from.instance());
  const pb::InstanceReport& report = from.report();
  if (instance.sdl_node() == 0 || report.saves_seen() < instance.saves()) return;
  const auto values = read_values(*step.memory.catalog, instance.age(), report.values());
  if (!values.ok()) return note_problem(step, instance, "a report", values.status());
  store_in_node(step, instance, *values);
}

Status replace_age_state(Step& step, pb::InstanceRow instance, const std::string& blob) {
  const auto values = read_values(*step.memory.catalog, instance.age(), blob);
  if (!values.ok()) return values.status();
  store_in_node(step, instance, *values);
  pass_on(step, std::move(instance), *values, true);
  return {};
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
  const auto values = read_values(*step.memory.catalog, name, node.blob_1());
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
  auto values = read_values(*step.memory.catalog, request.age(), row.values());
  const Status status =
      values.ok() ? set_variables(step, request.variables(), *values).status()
                  : values.status().within("restore the old SDL file to read the stored values");
  if (!status.ok()) return admin_error(pb::AdminReply::INVALID, status.message());
  store_shard_values(step, age, row, *values);
  return {};
}

pb::AdminReply set_instance_values(Step& step, const pb::AdminRequest::SetInstanceValues& request) {
  const auto refuse = [](const std::string& why) {
    return admin_error(pb::AdminReply::INVALID, why);
  };
  const auto instance = table::kInstances.find(step.rows, request.instance());
  if (!instance) return admin_error(pb::AdminReply::NOT_FOUND, "there is no such instance");
  for (const pb::NamedValue& wanted : request.variables()) {
    if (wanted.has_value()) continue;
    return refuse(fmt::format("an instance's variable cannot be unset; give {} a value",
                              printable(wanted.name())));
  }
  auto values = read_values(*step.memory.catalog, instance->age(), own_age_state(step, *instance));
  if (!values.ok()) return refuse(values.status().within(printable(instance->age())).message());
  const auto change = set_variables(step, request.variables(), *values);
  if (!change.ok()) return refuse(change.status().message());
  if (instance->sdl_node() != 0) store_in_node(step, *instance, *values);
  pass_on(step, *instance, *change);
  return {};
}

}  // namespace lattice::vault
