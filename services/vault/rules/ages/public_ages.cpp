
#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "vault/rules/ages/ages.h"
#include "vault/rules/nodes/graph.h"

namespace lattice::vault {
namespace {

using Configured = pb::VaultEvent::Configured;

bool names_instance(const pb::PublicAge& wanted) {
  return !Uuid::from_bytes(wanted.instance()).nil();
}

// The instance that a section of static_ages.ini stands for. Empty if one is to be made up.
std::string instance_for(const Step& step, const pb::PublicAge& wanted) {
  return names_instance(wanted) ? wanted.instance()
                                : table::kShardInstances.get(step.rows, fold_case(wanted.age()));
}

std::string build_public_age(Step& step, const pb::PublicAge& wanted, const std::string& id) {
  auth::InitAgeRequest plan;
  plan.set_instance(id);
  plan.set_file_name(wanted.age());
  plan.set_instance_name(wanted.display_name());
  plan.set_user_name(wanted.user_name());
  plan.set_language(-1);
  return build_instance(step, plan, pb::InstanceRow::SHARD).id();
}

void update_public_age(Step& step, const pb::PublicAge& wanted, pb::InstanceRow instance) {
  // An instance that players own stays theirs, and keeps the name that they gave it.
  if (instance.kind() != pb::InstanceRow::SHARD && !has_owners(step.rows, instance)) {
    instance.set_kind(pb::InstanceRow::SHARD);
    table::kInstances.put(step.rows, instance.id(), instance);
  }
  const pb::Node stored = age_info_of(step.rows, instance);
  pb::Node info = stored;
  info.set_int32_2(1);
  if (instance.kind() == pb::InstanceRow::SHARD) {
    if (info.string64_3() != wanted.display_name()) info.set_string64_3(wanted.display_name());
    if (info.string64_4() != wanted.user_name()) info.set_string64_4(wanted.user_name());
  }
  if (info.SerializeAsString() != stored.SerializeAsString()) update_node(step, std::move(info));
}

// Returns the instance's id, or nothing if the section cannot take effect.
std::string provide_public_age(Step& step, const pb::PublicAge& wanted,
                               const Configured& configured) {
  const std::string age = fold_case(wanted.age());
  std::string id = instance_for(step, wanted);
  const pb::InstanceRow known = table::kInstances.get(step.rows, id);
  if (step.rules() < RulesVersion::k2) {
    // Version 1 of the rules leaves an instance with a vault tree as it is, whatever its age.
    if (known.age_node() != 0) return id;
    id = build_public_age(step, wanted, id);
    table::kShardInstances.put(step.rows, age, id);
    return id;
  }

  if (const std::string problem = public_age_problem(step.rows, wanted); !problem.empty()) {
    step.note("{}", problem);
    if (!equals_ignoring_ascii_case(known.age(), wanted.age())) return "";
  }
  // A section without a UUID must not share the instance of one that has.
  const bool is_taken =
      !names_instance(wanted) && !id.empty() &&
      std::ranges::count(configured.public_ages(), id, &pb::PublicAge::instance) > 0;
  if (is_taken || known.age_node() == 0) {
    id = build_public_age(step, wanted, is_taken ? "" : id);
  } else if (!configured.has_standard_ages()) {
    update_public_age(step, wanted, known);
  }
  if (!names_instance(wanted) || !table::kShardInstances.has(step.rows, age)) {
    if (table::kShardInstances.get(step.rows, age) != id) {
      table::kShardInstances.put(step.rows, age, id);
    }
  }
  return id;
}

}  // namespace

void provide_public_ages(Step& step, const Configured& configured) {
  pb::ShardRow shard = step.memory.shard;
  for (const pb::PublicAge& wanted : configured.public_ages()) {
    const std::string id = provide_public_age(step, wanted, configured);
    if (!id.empty() && equals_ignoring_ascii_case(wanted.age(), kCity)) shard.set_city(id);
  }
  // Relto's script needs every player to have a link to a city.
  if (shard.city().empty()) {
    pb::PublicAge city;
    city.set_age(std::string(kCity));
    shard.set_city(provide_public_age(step, city, configured));
  }
  step.put_shard(shard);
}

std::string public_age_problem(const journal::Rows& rows, const pb::PublicAge& wanted) {
  const auto known = table::kInstances.find(rows, wanted.instance());
  if (!known) return "";
  const std::string section =
      fmt::format("static_ages.ini: [{}]", Uuid::from_bytes(wanted.instance()).text());
  if (!equals_ignoring_ascii_case(known->age(), wanted.age())) {
    return fmt::format("{} is ignored, since that is an instance of {}; give {} another UUID",
                       section, printable(known->age()), printable(wanted.age()));
  }
  const pb::Node info = age_info_of(rows, *known);
  const bool is_named_otherwise =
      info.string64_3() != wanted.display_name() || info.string64_4() != wanted.user_name();
  if (is_named_otherwise && known->kind() != pb::InstanceRow::SHARD && known->age_node() != 0 &&
      has_owners(rows, *known)) {
    return fmt::format("{} is public, but keeps its name, since players own that instance of {}",
                       section, printable(known->age()));
  }
  return "";
}

}  // namespace lattice::vault
