#include "vault/rules/ages/age_state.h"

#include <fmt/format.h>

#include "base/text.h"
#include "uru/sdl/convert.h"
#include "uru/sdl/edits.h"
#include "uru/sdl/merge.h"
#include "uru/sdl/text.h"
#include "vault/rules/admin/admin.h"
#include "vault/rules/ages/descriptor_edits.h"
#include "vault/rules/nodes/graph.h"
#include "vault/rules/nodes/replicas.h"
#include "vault/rules/nodes/rights.h"

namespace lattice::vault {
namespace {

plasma::UnifiedTime now(const Step& step) {
  return plasma::UnifiedTime::from_unix_us(step.event.time_us());
}

std::string node_blob(const Step& step, const sdl::Record& values) {
  if (step.rules() < RulesVersion::k2) {
    // Under version 1 of the rules, a node also holds a placeholder for each default.
    sdl::Record whole = sdl::defaults(*values.descriptor);
    if (sdl::overlay(whole, values).ok()) return sdl::encode(whole);
  }
  return sdl::encode(values);
}

// Clients build whatever class a creatable names, and no age needs one in its own state.
Status refuse_creatables(const sdl::Record& record) {
  return sdl::for_each_creatable(record, [](std::uint16_t, std::string_view) {
    return Status::forbidden("the blob holds a creatable");
  });
}

void note_problem(Step& step, const pb::InstanceRow& instance, const std::string& what,
                  const Status& problem) {
  step.note("{} for {} {} is ignored: {}", what, printable(instance.age()),
            Uuid::from_bytes(instance.id()).text(), printable(problem.message()));
}

pb::AdminReply invalid(const Status& why) {
  return admin_error(pb::AdminReply::INVALID, "{}", why.message());
}

using Variables = google::protobuf::RepeatedPtrField<pb::NamedValue>;

// Sets the variables in `values`, or unsets those without a value. Returns the change.
Result<sdl::Record> set_variables(const Step& step, const Variables& variables,
                                  sdl::Record& values) {
  if (variables.empty()) return Status::invalid("no variable is named; name one");
  sdl::Record change = sdl::outline(values);
  for (const pb::NamedValue& wanted : variables) {
    const Status status = wanted.has_value() ? sdl::set(change, wanted.name(), wanted.value())
                                             : sdl::unset(values, wanted.name());
    if (!status.ok()) return status;
  }
  if (Status status = sdl::merge(values, change, now(step)); !status.ok()) return status;
  return change;
}

// Sends a change to the instance. Returns the message, or null if the instance needs none.
pb::VaultMessage::Saved* forward_save(Step& step, const std::string& id, const sdl::Record& change,
                                      bool replaces = false) {
  pb::InstanceRow instance = table::kInstances.get(step.rows, id);
  if (instance.worker().empty() || (change.empty() && !replaces)) return nullptr;
  instance.set_saves(instance.saves() + 1);
  table::kInstances.put(step.rows, instance.id(), instance);
  pb::VaultMessage& message = step.send_to(instance);
  pb::VaultMessage::Saved& saved = *message.mutable_saved();
  saved.set_change(sdl::encode(change));
  message.set_definition(definition_for(step, saved.change()));
  saved.set_number(instance.saves());
  saved.set_replaces(replaces);
  if (step.caller() != nullptr) {
    saved.set_player(step.player().value());
    saved.set_player_name(player_name(step.rows, step.player()));
  }
  return &saved;
}

// `upgrades` is set if the node is to have the newest version even though no value changes.
void store_in_node(Step& step, const pb::InstanceRow& instance, const sdl::Record& values,
                   bool upgrades = false) {
  pb::Node node = table::kNodes.get(step.rows, NodeId(instance.sdl_node()));
  const std::string stored = std::exchange(*node.mutable_blob_1(), node_blob(step, values));
  if (stored == node.blob_1()) return;
  if (step.rules() < RulesVersion::k2) {
    // Under version 1 of the rules, any difference in bytes is a change, and is notified at once.
    return update_node(step, std::move(node));
  }
  std::uint32_t version = 0;
  const auto earlier = read_values(*step.memory.catalog, instance.age(), stored, &version);
  const Contents before = earlier.ok() ? Contents(*earlier, version) : Contents();
  const Contents after(values, values.descriptor->version);
  if (earlier.ok() && before.digests == after.digests && !upgrades) return;
  update_node_quietly(step, std::move(node));
  schedule_notices(step, NodeId(instance.sdl_node()), before, after);
}

// Version 1 of the rules took every variable of a save for a change, and echoed the saver's
// revision only if the node came out byte for byte as it was sent.
Status save_every_variable(Step& step, const pb::InstanceRow& instance,
                           const auth::SaveNodeRequest& request, const sdl::Record& saved,
                           sdl::Record values, pb::Node node) {
  if (Status status = sdl::merge(values, saved, now(step)); !status.ok()) return status;
  pb::Node sent = node;
  sent.MergeFrom(request.node());
  sent.set_modify_time(node.modify_time());
  node.set_blob_1(node_blob(step, values));
  forward_save(step, instance.id(), saved);
  const bool as_sent = node.SerializeAsString() == sent.SerializeAsString();
  update_node(step, std::move(node), as_sent ? request.revision() : std::string());
  return {};
}

// Merges what the caller changed into the node, whose blob of `version` holds `values`.
Status save_changes(Step& step, const pb::InstanceRow& instance, const std::string& blob, Save save,
                    sdl::Record values, std::uint32_t version, pb::Node node) {
  const sdl::Record& saved = save.values;
  const Contents before(values, version);
  const sdl::Record change = changed_in(step, NodeId(node.id()), before, save);
  if (Status status = sdl::merge(values, change, now(step)); !status.ok()) return status;

  Contents after(values, values.descriptor->version);
  // A saver who is up to date does not fetch the node again, so the node keeps its bytes.
  const bool as_sent = !blob.empty() && save.contents.digests == after.digests &&
                       save.contents.version >= before.version && saved.nested.empty() &&
                       values.nested.empty() && saved.header.empty() && saved.flags == 0;
  if (as_sent) after.version = save.contents.version;
  node.set_blob_1(as_sent ? blob : node_blob(step, values));
  forward_save(step, instance.id(), change);
  update_node_quietly(step, std::move(node));
  schedule_notices(step, NodeId(instance.sdl_node()), before, after, &save);
  return {};
}

// The caller's blob, mended, and rewritten if the caller has a former definition.
std::string saved_blob(const Step& step, const pb::InstanceRow& instance, const std::string& sent) {
  const sdl::Catalog& catalog = *step.memory.catalog;
  if (const auto former = callers_former_catalog(step, instance.age())) {
    if (auto blob = sdl::carry_over(sdl::mended(sent, *former), *former, catalog)) return *blob;
  }
  return sdl::mended(sent, catalog);
}

void store_shard_values(Step& step, const std::string& age, pb::ShardValues row,
                        const sdl::Record& values) {
  row.set_values(sdl::encode(values));
  row.set_definition(definition_for(step, row.values()));
  row.set_revision(row.revision() + 1);
  table::kShardValues.put(step.rows, age, row);
  for (const auto& [id, population] : step.sessions.populations()) {
    const pb::InstanceRow instance = table::kInstances.get(step.rows, id);
    if (fold_case(instance.age()) == age) *step.send_to(instance).mutable_shard_values() = row;
  }
}

}  // namespace

Result<sdl::Record> read_values(const sdl::Catalog& catalog, const std::string& name,
                                const std::string& blob, std::uint32_t* version) {
  const sdl::Descriptor* latest = catalog.latest(name);
  if (latest == nullptr) return Status::not_found("there is no SDL descriptor of that name");
  auto record = blob.empty() ? Result(sdl::Record(*latest)) : sdl::decode(blob, catalog);
  if (!record.ok()) return record;
  if (catalog.latest(record->descriptor->name) != latest) {
    return Status::invalid("the blob is one of " + record->descriptor->name);
  }
  if (version != nullptr) *version = record->descriptor->version;
  if (blob.empty()) return record;
  sdl::drop_placeholders(*record);
  return sdl::upgrade(*record, catalog);
}

pb::Node new_sdl_node(const Step& step, const std::string& age) {
  pb::Node node = node_of_type(node_type::kSdl);
  node.set_int32_1(0);
  node.set_string64_1(age);
  const auto nothing = read_values(*step.memory.catalog, age, {});
  if (nothing.ok()) node.set_blob_1(node_blob(step, *nothing));
  return node;
}

std::string own_age_state(const Step& step, const pb::InstanceRow& instance) {
  const std::string blob = sdl_blob_of(step.rows, instance);
  const auto values = read_values(*step.memory.catalog, instance.age(), blob);
  if (!values.ok()) return blob;
  return values->empty() ? std::string() : sdl::encode(*values);
}

std::optional<pb::InstanceRow> instance_with_sdl_node(const Step& step, const pb::Node& node) {
  if (node.type() != node_type::kSdl) return std::nullopt;
  auto instance = instance_holding(step, NodeId(node.id()));
  return instance && instance->sdl_node() == node.id() ? instance : std::nullopt;
}

// Older nodes, and imported ones, may hold placeholders or no blob at all. A client would fill an
// empty one with every default.
void serve_age_state(Step& step, const pb::InstanceRow& instance, pb::Node& node) {
  auto values = node.blob_1().empty() ? read_values(*step.memory.catalog, instance.age(), {})
                                      : sdl::decode(node.blob_1(), *step.memory.catalog);
  if (!values.ok()) return;
  sdl::drop_placeholders(*values);
  sdl::mark_dirty(*values);
  const std::uint16_t version = values->descriptor->version;
  const auto former = callers_former_catalog(step, instance.age());
  const sdl::Descriptor* known = former ? former->latest(values->descriptor->name) : nullptr;
  const bool is_unknown = known != nullptr && known->version <= version;
  node.set_blob_1(sdl::encode(is_unknown ? sdl::convert(*values, *known) : *values));
  record_fetch(step, NodeId(node.id()), version);
}

bool save_age_state(Step& step, const pb::InstanceRow& instance, const auth::SaveNodeRequest& sent,
                    pb::Node node) {
  auth::SaveNodeRequest request = sent;
  if (sent.node().has_blob_1()) {
    request.mutable_node()->set_blob_1(saved_blob(step, instance, sent.node().blob_1()));
  }
  const std::string& blob = request.node().blob_1();
  std::uint32_t saved_version = 0;
  std::uint32_t stored_version = 0;
  const auto saved = read_values(*step.memory.catalog, instance.age(), blob, &saved_version);
  auto values = read_values(*step.memory.catalog, instance.age(), node.blob_1(), &stored_version);
  // Unreadable stored values are not overwritten: only their descriptor may be missing for a while.
  Status status = saved.ok() ? values.status().within("the stored state") : saved.status();
  if (status.ok()) status = refuse_creatables(*saved);
  if (status.ok() && step.rules() < RulesVersion::k2) {
    status =
        save_every_variable(step, instance, request, *saved, std::move(*values), std::move(node));
  } else if (status.ok()) {
    status =
        save_changes(step, instance, blob, {*saved, {*saved, saved_version}, request.revision()},
                     std::move(*values), stored_version, std::move(node));
  }
  if (!status.ok()) {
    note_problem(step, instance, fmt::format("a save by player {}", step.player()), status);
  }
  return status.ok();
}

void apply_report(Step& step, const pb::VaultEvent::FromInstance& from) {
  const pb::InstanceRow instance = table::kInstances.get(step.rows, from.instance());
  const pb::InstanceReport& report = from.report();
  if (instance.sdl_node() == 0) return;
  // Version 1 of the rules kept no replicas, even if a newer worker named the player.
  if (report.player() != 0 && step.rules() >= RulesVersion::k2) {
    const std::string blob = sdl_blob_of(step.rows, instance);
    std::uint32_t version = 0;
    const bool is_readable = read_values(*step.memory.catalog, instance.age(), blob, &version).ok();
    record_play(step, PlayerId(report.player()), NodeId(instance.sdl_node()),
                is_readable ? version : 0);
  }
  // A report from before the instance saw the latest save would undo that save.
  if (report.saves_seen() < instance.saves()) return;
  const auto blob = reported_values(step, instance.age(), report);
  const auto values =
      blob.ok() ? read_values(*step.memory.catalog, instance.age(), *blob) : blob.status();
  if (!values.ok()) return note_problem(step, instance, "a report", values.status());
  store_in_node(step, instance, *values);
}

Status replace_age_state(Step& step, const pb::InstanceRow& instance, const std::string& blob) {
  const auto values = read_values(*step.memory.catalog, instance.age(), blob);
  if (!values.ok()) return values.status();
  store_in_node(step, instance, *values);
  forward_save(step, instance.id(), *values, true);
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
  if (const auto instance = instance_with_sdl_node(step, node)) {
    store_in_node(step, *instance, *values, true);
  } else {
    node.set_blob_1(node_blob(step, *values));
    update_node(step, std::move(node));
  }
  return true;
}

pb::AdminReply set_shard_values(Step& step, const pb::AdminRequest::SetShardValues& request) {
  if (step.memory.catalog->latest(request.age()) == nullptr) {
    return admin_error(pb::AdminReply::NOT_FOUND,
                       "no SDL descriptor is named '{}'; give the age's file name",
                       printable(request.age()));
  }
  const std::string age = fold_case(request.age());
  const pb::ShardValues row = table::kShardValues.get(step.rows, age);
  auto values = read_values(*step.memory.catalog, request.age(), row.values());
  const Status status =
      values.ok() ? set_variables(step, request.variables(), *values).status()
                  : values.status().within("restore the old SDL file to read the stored values");
  if (!status.ok()) return invalid(status);
  store_shard_values(step, age, row, *values);
  return {};
}

pb::AdminReply set_instance_values(Step& step, const pb::AdminRequest::SetInstanceValues& request) {
  const auto instance = table::kInstances.find(step.rows, request.instance());
  if (!instance) return admin_error(pb::AdminReply::NOT_FOUND, "there is no such instance");
  auto values = read_values(*step.memory.catalog, instance->age(), own_age_state(step, *instance));
  if (!values.ok()) return invalid(values.status().within(printable(instance->age())));
  const auto change = set_variables(step, request.variables(), *values);
  if (!change.ok()) return invalid(change.status());
  if (instance->sdl_node() != 0) store_in_node(step, *instance, *values);
  pb::VaultMessage::Saved* unsetting = nullptr;
  for (const pb::NamedValue& wanted : request.variables()) {
    if (wanted.has_value()) continue;
    if (unsetting == nullptr) unsetting = forward_save(step, instance->id(), *values, true);
    if (unsetting != nullptr) unsetting->add_unset(wanted.name());
  }
  forward_save(step, instance->id(), *change);
  return {};
}

}  // namespace lattice::vault
