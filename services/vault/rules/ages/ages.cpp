#include "vault/rules/ages/ages.h"

#include <fmt/format.h>

#include "base/text.h"
#include "crypto/hash.h"
#include "uru/protocol/sizes.h"
#include "vault/rules/ages/age_state.h"
#include "vault/rules/ages/placement.h"
#include "vault/rules/nodes/graph.h"
#include "vault/rules/nodes/rights.h"
#include "vault/rules/sessions/presence.h"

namespace lattice::vault {
namespace {

// How many instances without a vault tree one session may make. Ordinary play makes a few.
constexpr std::uint32_t kMaxInventedInstances = 256;
constexpr std::size_t kMaxListedAges = 50;
constexpr std::size_t kMaxListedDescriptionUnits = 1023;

bool is_nil(const std::string& uuid) { return Uuid::from_bytes(uuid).nil(); }

// Clients use an age's name as the name of a file, so it must not hold a path.
bool is_age_name(const std::string& name) {
  return !name.empty() && truncate_utf16(name, kMaxNameUnits) == name && printable(name) == name &&
         name.find_first_of("/\\:") == std::string::npos;
}

pb::InstanceRow new_instance(Step& step, const std::string& id, const std::string& age) {
  pb::InstanceRow instance;
  instance.set_id(is_nil(id) ? step.new_uuid().bytes() : id);
  instance.set_mcp(static_cast<std::uint32_t>(step.next("mcp")));
  instance.set_age(age);
  table::kInstanceByMcp.put(step.rows, instance.mcp(), instance.id());
  return instance;
}

auth::InitAgeRequest with_texts_cut(auth::InitAgeRequest plan) {
  plan.set_instance_name(truncate_utf16(plan.instance_name(), protocol::kMaxTitleUnits));
  plan.set_user_name(truncate_utf16(plan.user_name(), protocol::kMaxTitleUnits));
  plan.set_description(truncate_utf16(plan.description(), protocol::kMaxDescriptionUnits));
  return plan;
}

pb::Node age_info_node(Step& step, const auth::InitAgeRequest& plan,
                       const pb::InstanceRow& instance) {
  pb::Node info = node_of_type(node_type::kAgeInfo);
  const bool numbered = plan.sequence_number() >= 0;
  info.set_int32_1(numbered ? plan.sequence_number() : static_cast<int>(step.next("age")));
  info.set_int32_2(instance.kind() == pb::InstanceRow::ORDINARY ? 0 : 1);
  info.set_int32_3(plan.language());
  info.set_uint32_1(instance.age_node());
  info.set_uint32_2(0);
  info.set_uint32_3(0);
  info.set_uuid_1(instance.id());
  if (!instance.parent().empty()) info.set_uuid_2(instance.parent());
  info.set_string64_2(instance.age());
  if (!plan.instance_name().empty()) info.set_string64_3(plan.instance_name());
  if (!plan.user_name().empty()) info.set_string64_4(plan.user_name());
  if (!plan.description().empty()) info.set_text_1(plan.description());
  return info;
}

std::uint32_t owner_count(const Step& step, const pb::InstanceRow& instance) {
  return static_cast<std::uint32_t>(children_of(step.rows, NodeId(instance.owners_node())).size());
}

}  // namespace

pb::InstanceRow build_instance(Step& step, const auth::InitAgeRequest& plan,
                               pb::InstanceRow::Kind kind) {
  using namespace node_type;
  const auto known = table::kInstances.find(step.rows, plan.instance());
  pb::InstanceRow instance = known ? *known : new_instance(step, plan.instance(), plan.file_name());
  instance.set_kind(kind);

  pb::Node age = node_of_type(kAge);
  age.set_uuid_1(instance.id());
  age.set_string64_1(instance.age());
  if (!is_nil(plan.parent_instance())) {
    instance.set_parent(plan.parent_instance());
    age.set_uuid_2(instance.parent());
  }
  TreeBuilder tree(step, age, instance.id());
  instance.set_age_node(tree.root().value());
  tree.attach(tree.root(), NodeId(step.memory.shard.system_node()));
  const NodeId info = tree.add(tree.root(), age_info_node(step, plan, instance));
  instance.set_info_node(info.value());
  instance.set_sdl_node(tree.add(info, new_sdl_node(step, instance.age())).value());
  instance.set_owners_node(tree.add(info, folder_node(kPlayerList, folder::kOwners)).value());
  instance.set_visitors_node(tree.add(info, folder_node(kPlayerList, folder::kVisitors)).value());
  tree.add(info, folder_node(kAgeList, folder::kChildAges));
  tree.add(tree.root(), folder_node(kPlayerList, folder::kRecent));
  tree.add(tree.root(), folder_node(kFolder, folder::kChronicles));
  tree.add(tree.root(), folder_node(kAgeList, folder::kSubAges));
  tree.add(tree.root(), folder_node(kFolder, folder::kDevices));

  table::kInstances.put(step.rows, instance.id(), instance);
  send_opened(step, instance, false);
  return instance;
}

pb::InstanceRow neighborhood_with_room(Step& step) {
  for (;;) {
    std::optional<pb::InstanceRow> oldest;
    table::kVacancies.scan(step.rows, [&](std::string_view, const std::string& id) {
      oldest = table::kInstances.get(step.rows, id);
      return false;
    });
    if (!oldest) break;
    const bool is_public = age_info_of(step.rows, *oldest).int32_2() != 0;
    if (is_public && owner_count(step, *oldest) < step.settings().neighborhood_size()) {
      return *oldest;
    }
    table::kVacancies.erase(step.rows, NodeId(oldest->age_node()));
  }

  auth::InitAgeRequest plan;
  plan.set_file_name(std::string(kNeighborhood));
  plan.set_instance_name(step.settings().neighborhood_name());
  plan.set_user_name(step.settings().neighborhood_owner_name());
  plan.set_description(plan.user_name() + " " + plan.instance_name());
  plan.set_sequence_number(-1);
  plan.set_language(-1);
  pb::InstanceRow hood = build_instance(step, plan, pb::InstanceRow::ASSIGNED_NEIGHBORHOOD);
  table::kVacancies.put(step.rows, NodeId(hood.age_node()), hood.id());
  return hood;
}

void reopen_neighborhood(Step& step, NodeId list) {
  const auto hood = instance_holding(step, list);
  if (hood && hood->kind() == pb::InstanceRow::ASSIGNED_NEIGHBORHOOD &&
      hood->owners_node() == list.value()) {
    table::kVacancies.put(step.rows, NodeId(hood->age_node()), hood->id());
  }
}

std::string instance_to_init(const Step& step, const auth::InitAgeRequest& request) {
  if (!is_nil(request.instance())) return request.instance();
  return table::kChildInstances.get(step.rows, request.parent_instance(),
                                    fold_case(request.file_name()));
}

pb::NetError init_age(Step& step, const auth::InitAgeRequest& request, auth::InitAgeReply& reply) {
  if (!is_age_name(request.file_name())) return pb::NET_INVALID_PARAMETER;
  // Two members who open the same child age at once must end up in one instance.
  const bool is_child = is_nil(request.instance()) && !is_nil(request.parent_instance());
  const std::string age = fold_case(request.file_name());
  const std::string id = is_child ? instance_to_init(step, request) : request.instance();
  auto instance = table::kInstances.find(step.rows, id);
  if (instance && fold_case(instance->age()) != age) return pb::NET_INVALID_PARAMETER;
  if (!instance || instance->age_node() == 0) {
    instance = build_instance(step, with_texts_cut(request), pb::InstanceRow::ORDINARY);
    if (is_child) table::kChildInstances.put(step.rows, instance->parent(), age, instance->id());
  }
  reply.set_age_node(instance->age_node());
  reply.set_age_info_node(instance->info_node());
  return pb::NET_SUCCESS;
}

std::string requested_instance(const Step& step, const auth::AgeRequest& request) {
  const std::string age = fold_case(request.file_name());
  const auto is_another_age = [&](const std::string& id) {
    const auto known = table::kInstances.find(step.rows, id);
    return known && fold_case(known->age()) != age;
  };
  if (!is_another_age(request.instance())) return request.instance();
  const std::string digest = crypto::sha256(request.instance() + age);
  const Uuid stand_in = Uuid::from_random(digest.substr(0, Uuid::kSize));
  // Anyone can work out the stand-in and take it for another age. Nil then gets a new instance.
  return (is_another_age(stand_in.bytes()) ? Uuid() : stand_in).bytes();
}

pb::NetError request_age(Step& step, const auth::AgeRequest& request, pb::InstanceRow& instance) {
  Session session = step.session();
  const std::string id = requested_instance(step, request);
  const auto known = table::kInstances.find(step.rows, id);
  if (!known && !is_age_name(request.file_name())) return pb::NET_AGE_NOT_FOUND;
  if (!known && session.invented_instances() >= kMaxInventedInstances) {
    step.note("player {} cannot link: a login makes at most {} instances without a tree",
              step.player(), kMaxInventedInstances);
    return pb::NET_SERVER_BUSY;
  }

  if (known && !known->worker().empty()) {
    instance = *known;
    if (table::kUnopened.has(step.rows, instance.id())) {
      table::kUnopened.erase(step.rows, instance.id());
      send_opened(step, instance, false);
    }
  } else {
    if (!can_place(step)) {
      step.note("player {} cannot link: there is no age worker; start one", step.player());
      return pb::NET_SERVER_BUSY;
    }
    instance = known ? *known : new_instance(step, id, request.file_name());
    if (!known) session.set_invented_instances(session.invented_instances() + 1);
    place(step, instance);
  }
  session.set_instance(instance.id());
  session.set_age_node(instance.age_node());
  step.put(session);
  update_presence(step, session);
  return pb::NET_SUCCESS;
}

pb::NetError list_public_ages(Step& step, const auth::PublicAgesRequest& request,
                              auth::PublicAgesReply& reply) {
  const auto newest = table::kPublicInstances.ids<std::uint32_t>(step.rows, kMaxListedAges,
                                                                 fold_case(request.file_name()));
  const auto& populations = step.sessions.populations();
  for (const std::uint32_t inverted : newest) {
    const pb::Node info = table::kNodes.get(step.rows, NodeId(~inverted));
    auth::PublicAge& listed = *reply.add_ages();
    listed.set_instance(info.uuid_1());
    listed.set_file_name(info.string64_2());
    listed.set_instance_name(truncate_utf16(info.string64_3(), kMaxNameUnits));
    listed.set_user_name(truncate_utf16(info.string64_4(), kMaxNameUnits));
    listed.set_description(truncate_utf16(info.text_1(), kMaxListedDescriptionUnits));
    listed.set_sequence_number(info.int32_1());
    listed.set_language(info.int32_3());
    listed.set_owners(owner_count(step, table::kInstances.get(step.rows, info.uuid_1())));
    const auto population = populations.find(info.uuid_1());
    if (population != populations.end()) listed.set_population(population->second);
  }
  return pb::NET_SUCCESS;
}

pb::NetError set_age_public(Step& step, const auth::SetAgePublic& request) {
  const NodeId id(request.age_info_node());
  const auto instance = instance_holding(step, id);
  if (!instance || instance->info_node() != id.value()) return pb::NET_VAULT_NODE_NOT_FOUND;
  pb::Node info = table::kNodes.get(step.rows, id);
  // Visitors do this to move a neighborhood to the top of the Nexus list.
  const bool refreshes = request.is_public() && info.int32_2() != 0 && is_in(step, *instance);
  // A player's public copy of the city would take the real one's place in the Nexus.
  const bool decides = is_instance_of(*instance, kNeighborhood) && owns(step, *instance);
  if (!permit(step, refreshes || decides, fmt::format("set whether node {} is public", id))) {
    return pb::NET_VAULT_NODE_ACCESS_VIOLATION;
  }
  step.caller_listens = true;
  info.set_int32_2(request.is_public() ? 1 : 0);
  update_node(step, std::move(info));
  if (decides) reopen_neighborhood(step, NodeId(instance->owners_node()));
  return pb::NET_SUCCESS;
}

}  // namespace lattice::vault
