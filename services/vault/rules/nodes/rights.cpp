#include "vault/rules/nodes/rights.h"

#include <algorithm>

#include "base/text.h"
#include "uru/protocol/sizes.h"
#include "vault/rules/nodes/graph.h"

namespace lattice::vault {
namespace {

// How far up to look for an owned age. Ahnonay's spheres need two levels, and the rest is margin.
constexpr int kMaxParentAges = 4;
constexpr std::string_view kNexus = "Nexus";

bool is_built_folder(const pb::NodeAccessRow& node) {
  using namespace node_type;
  return node.maker() == 0 && is_one_of(node.type(), {kFolder, kPlayerList, kAgeList});
}

// The AgeInfo and its children are in the tree of everyone who has the age's book.
bool travels_with_book(const Step& step, const pb::InstanceRow& instance, NodeId node) {
  return node.value() == instance.info_node() ||
         table::kRefs.has(step.rows, NodeId(instance.info_node()), node);
}

// Clients take the first child of the right kind, so a second one could stand in for the server's.
bool could_shadow(const Step& step, const pb::InstanceRow& instance, NodeId parent, NodeId child) {
  using namespace node_type;
  const std::uint32_t type = table::kNodeAccess.get(step.rows, child).type();
  return parent.value() == instance.age_node() ||
         (parent.value() == instance.info_node() && is_one_of(type, {kSdl, kPlayerList, kAgeList}));
}

// Whether the caller owns the instance, or one that it is a child or sub-age of.
bool owns_from_above(const Step& step, const pb::InstanceRow& instance) {
  std::optional<pb::InstanceRow> above = instance;
  for (int level = 0; above && level <= kMaxParentAges; ++level) {
    if (owns(step, *above)) return true;
    above = table::kInstances.find(step.rows, above->parent());
  }
  return false;
}

bool may_write(const Step& step, const pb::NodeAccessRow& node) {
  if (node.maker() == step.player().value() || node.home() == step.player().value()) return true;
  const auto instance = instance_at(step, NodeId(node.home()));
  return instance && may_use(step, *instance);
}

bool owns_a_nexus(const Step& step) {
  return std::ranges::any_of(table::kParents.ids(step.rows, kMaxTreeRefs, own_info_node(step)),
                             [&](NodeId list) {
                               const auto instance = instance_holding(step, list);
                               return instance && instance->owners_node() == list.value() &&
                                      is_instance_of(*instance, kNexus);
                             });
}

// The client registers whoever founds an age, joins a neighborhood, or is offered a Nexus book
// before having one. Child ages and sub-ages have no owners of their own.
bool may_become_owner(const Step& step, const pb::InstanceRow& instance) {
  if (instance.kind() == pb::InstanceRow::SHARD) return false;
  if (is_instance_of(instance, kNeighborhood)) return true;
  if (!instance.parent().empty()) return false;
  return !has_owners(step.rows, instance) ||
         (is_instance_of(instance, kNexus) && !owns_a_nexus(step));
}

bool may_become_visitor(const Step& step, const pb::InstanceRow& instance) {
  return instance.kind() != pb::InstanceRow::SHARD &&
         (table::kInvitations.has(step.rows, step.player(), NodeId(instance.age_node())) ||
          may_use(step, instance));
}

// Reduces a change to the fields `kept`, with their texts cut to length.
pb::Node only(pb::Node change, std::initializer_list<int> kept) {
  std::vector<const google::protobuf::FieldDescriptor*> fields;
  pb::Node::GetReflection()->ListFields(change, &fields);
  for (const auto* field : fields) {
    if (std::ranges::count(kept, field->number()) == 0) {
      pb::Node::GetReflection()->ClearField(&change, field);
    } else if (field->type() == google::protobuf::FieldDescriptor::TYPE_STRING) {
      const bool is_long = field->number() == pb::Node::kText1FieldNumber;
      const std::string text = pb::Node::GetReflection()->GetString(change, field);
      pb::Node::GetReflection()->SetString(
          &change, field,
          truncate_utf16(text,
                         is_long ? protocol::kMaxDescriptionUnits : protocol::kMaxTitleUnits));
    }
  }
  return change;
}

}  // namespace

bool permit(Step& step, bool entitled, const std::string& action) {
  if (entitled || step.is_admin()) return true;
  const bool enforced = step.settings().enforce_rights();
  step.note("player {} may not {}: {}", step.player(), action,
            enforced ? "refused" : "allowed, as rights are not enforced");
  return !enforced;
}

std::optional<pb::InstanceRow> instance_at(const Step& step, NodeId home) {
  if (table::kNodeAccess.get(step.rows, home).type() != node_type::kAge) return std::nullopt;
  return table::kInstances.find(step.rows, table::kNodes.get(step.rows, home).uuid_1());
}

std::optional<pb::InstanceRow> instance_holding(const Step& step, NodeId node) {
  return instance_at(step, home_of(step.rows, node));
}

bool is_instance_of(const pb::InstanceRow& instance, std::string_view age) {
  return equals_ignoring_ascii_case(instance.age(), age);
}

NodeId own_info_node(const Step& step) {
  return NodeId(table::kPlayers.get(step.rows, step.player()).info_node());
}

bool owns(const Step& step, const pb::InstanceRow& instance) {
  return instance.kind() != pb::InstanceRow::SHARD &&
         table::kRefs.has(step.rows, NodeId(instance.owners_node()), own_info_node(step));
}

bool is_in(const Step& step, const pb::InstanceRow& instance) {
  return step.session().instance() == instance.id();
}

bool may_use(const Step& step, const pb::InstanceRow& instance) {
  return is_in(step, instance) || owns_from_above(step, instance);
}

bool is_shard_age_list(const Step& step, NodeId list) {
  const auto instance = instance_holding(step, list);
  return instance && instance->kind() == pb::InstanceRow::SHARD &&
         (list.value() == instance->owners_node() || list.value() == instance->visitors_node());
}

bool may_save(const Step& step, const pb::NodeAccessRow& node) {
  if (is_built_folder(node)) return node.home() == step.player().value();
  if (node.type() != node_type::kAgeInfo) return may_write(step, node);
  const auto instance = instance_at(step, NodeId(node.home()));
  return instance && owns(step, *instance);
}

bool may_add(const Step& step, NodeId parent, NodeId child) {
  const pb::NodeAccessRow access = table::kNodeAccess.get(step.rows, parent);
  // These nodes get no children, because other players would have to download them.
  if (access.type() == node_type::kPlayerInfo || access.mailed()) return false;
  if (const auto instance = instance_at(step, NodeId(access.home()))) {
    const bool self = child == own_info_node(step);
    if (parent.value() == instance->owners_node()) return self && may_become_owner(step, *instance);
    if (parent.value() == instance->visitors_node()) {
      return self ? may_become_visitor(step, *instance) : owns(step, *instance);
    }
    // Every player has the city's book, and would have to download what is added to it.
    const bool is_city = instance->id() == step.memory.shard.city();
    if (is_city && travels_with_book(step, *instance, parent)) return false;
    if (could_shadow(step, *instance, parent, child)) return false;
  }
  return may_write(step, access);
}

bool may_remove(const Step& step, NodeId parent, NodeId child) {
  if (table::kRefs.get(step.rows, parent, child).fixed()) return false;
  const pb::NodeAccessRow access = table::kNodeAccess.get(step.rows, parent);
  if (const auto instance = instance_at(step, NodeId(access.home()))) {
    const bool self = child == own_info_node(step);
    if (parent.value() == instance->owners_node()) return self;
    if (parent.value() == instance->visitors_node()) return self || owns(step, *instance);
    // A visitor's client removes things only from imagers, so these nodes can demand an owner.
    if (travels_with_book(step, *instance, parent) ||
        is_one_of(access.type(), {node_type::kAgeList, node_type::kAgeLink})) {
      return owns_from_above(step, *instance);
    }
  }
  return may_write(step, access);
}

pb::Node editable_part(const pb::Node& change, const pb::NodeAccessRow& node) {
  using pb::Node;
  switch (node.type()) {
    case node_type::kPlayer:  // The UUID that its friend invites carry.
      return only(change, {Node::kUuid2FieldNumber});
    case node_type::kPlayerInfo:  // Whether the player is online, and in which instance.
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
  if (is_built_folder(node)) part.clear_int32_1();
  return part;
}

}  // namespace lattice::vault
