#include "vault/rules/rights.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "base/text.h"
#include "vault/rules/graph.h"

namespace lattice::vault {
namespace {

// Ahnonay's spheres lie two levels below the age that a player owns.
constexpr int kMaxParentAges = 4;

bool may_write(const Step& step, const pb::StandingRow& node) {
  if (node.maker() == step.player() || node.home() == step.player()) return true;
  const auto instance = instance_at(step, node.home());
  return instance && may_use(step, *instance);
}

// The client registers whoever founds an age, joins a neighborhood, or arrives by an owned book.
bool may_become_owner(const Step& step, const pb::InstanceRow& instance) {
  if (instance.kind() == pb::InstanceRow::SHARD) return false;
  return is_instance_of(instance, kNeighborhood) ||
         children_of(step.rows, instance.owners_node(), 1).empty() ||
         (is_in(step, instance) && !is_instance_of(instance, kRelto));
}

bool may_become_visitor(const Step& step, const pb::InstanceRow& instance) {
  return instance.kind() != pb::InstanceRow::SHARD &&
         (table::kInvitations.has(step.rows, step.player(), instance.age_node()) ||
          may_use(step, instance));
}

pb::Node only(pb::Node change, std::initializer_list<int> kept) {
  std::vector<const google::protobuf::FieldDescriptor*> fields;
  pb::Node::GetReflection()->ListFields(change, &fields);
  for (const auto* field : fields) {
    if (std::ranges::count(kept, field->number()) == 0) {
      pb::Node::GetReflection()->ClearField(&change, field);
    }
  }
  return change;
}

}  // namespace

bool permit(Step& step, bool entitled, const std::string& deed) {
  if (entitled || step.is_admin()) return true;
  const bool enforced = step.settings().enforce_rights();
  step.note(fmt::format("player {} may not {}: {}", step.player(), deed,
                        enforced ? "refused" : "allowed, as rights are not enforced"));
  return !enforced;
}

std::optional<pb::InstanceRow> instance_at(const Step& step, std::uint32_t home) {
  if (table::kStandings.get(step.rows, home).type() != node_type::kAge) return std::nullopt;
  return table::kInstances.find(step.rows, table::kNodes.get(step.rows, home).uuid_1());
}

bool is_instance_of(const pb::InstanceRow& instance, std::string_view age) {
  return equals_ignoring_ascii_case(instance.age(), age);
}

std::uint32_t own_info_node(const Step& step) {
  return table::kPlayers.get(step.rows, step.player()).info_node();
}

bool owns(const Step& step, const pb::InstanceRow& instance) {
  return instance.kind() != pb::InstanceRow::SHARD &&
         table::kRefs.has(step.rows, instance.owners_node(), own_info_node(step));
}

bool is_in(const Step& step, const pb::InstanceRow& instance) {
  return step.session().instance() == instance.id();
}

bool may_use(const Step& step, const pb::InstanceRow& instance) {
  if (is_in(step, instance)) return true;
  std::optional<pb::InstanceRow> above = instance;
  for (int level = 0; above && level <= kMaxParentAges; ++level) {
    if (owns(step, *above)) return true;
    above = table::kInstances.find(step.rows, above->parent());
  }
  return false;
}

bool may_save(const Step& step, const pb::StandingRow& node) {
  if (node.type() != node_type::kAgeInfo) return may_write(step, node);
  const auto instance = instance_at(step, node.home());
  return instance && owns(step, *instance);
}

bool may_add(const Step& step, std::uint32_t parent, std::uint32_t child) {
  const pb::StandingRow standing = table::kStandings.get(step.rows, parent);
  // Other players would have to download the children.
  if (standing.type() == node_type::kPlayerInfo || standing.mailed()) return false;
  if (const auto instance = instance_at(step, standing.home())) {
    const bool self = child == own_info_node(step);
    if (parent == instance->owners_node()) return self && may_become_owner(step, *instance);
    if (parent == instance->visitors_node()) {
      return self ? may_become_visitor(step, *instance) : owns(step, *instance);
    }
  }
  return may_write(step, standing);
}

bool may_remove(const Step& step, std::uint32_t parent, std::uint32_t child) {
  if (table::kRefs.get(step.rows, parent, child).fixed()) return false;
  const pb::StandingRow standing = table::kStandings.get(step.rows, parent);
  if (const auto instance = instance_at(step, standing.home())) {
    const bool self = child == own_info_node(step);
    if (parent == instance->owners_node()) return self;
    if (parent == instance->visitors_node()) return self || owns(step, *instance);
  }
  return may_write(step, standing);
}

pb::Node editable_part(const pb::Node& change, const pb::StandingRow& node) {
  using pb::Node;
  switch (node.type()) {
    case node_type::kPlayer:  // The id of its friend invites.
      return only(change, {Node::kUuid2FieldNumber});
    case node_type::kPlayerInfo:  // Online, and in which instance.
      return only(change,
                  {Node::kInt321FieldNumber, Node::kString641FieldNumber, Node::kUuid1FieldNumber});
    case node_type::kAge: return {};
    case node_type::kAgeInfo:  // Language, names and description.
      return only(change, {Node::kInt323FieldNumber, Node::kString643FieldNumber,
                           Node::kString644FieldNumber, Node::kText1FieldNumber});
    default: break;
  }
  Node part = change;
  part.clear_id();
  part.clear_create_time();
  part.clear_modify_time();
  part.clear_creator_account();
  part.clear_creator_id();
  part.clear_type();
  // Clients find the server's folders by their purpose.
  constexpr std::array kFolders = {node_type::kFolder, node_type::kPlayerList, node_type::kAgeList};
  if (node.maker() == 0 && std::ranges::count(kFolders, node.type()) != 0) part.clear_int32_1();
  return part;
}

}  // namespace lattice::vault
