// Completes trees that lack a node of their skeleton.

#include <fmt/core.h>

#include "migrate/import/homes.h"
#include "migrate/import/phases.h"
#include "vault/rules/nodes/graph.h"

namespace lattice::migrate {

using namespace vault;

std::uint32_t ensure_child(VaultWriter& writer, VaultGraph& graph, const VaultGraph::Node& holder,
                           pb::Node wanted, const VaultGraph::Node* spare) {
  const std::uint32_t type = wanted.type();
  if (const auto* found = skeleton_child(graph, holder, type, wanted.int32_1())) return found->id;

  std::uint32_t id = 0;
  // The spare node must have no children, or it could close a cycle.
  if (spare != nullptr && graph.refs_of(*spare).empty() &&
      (spare->home == 0 || spare->home == holder.home)) {
    id = spare->id;
    pb::NodeAccessRow access;
    access.set_type(type);
    access.set_home(holder.home);
    table::kNodeAccess.put(writer.rows(), NodeId(id), access);
  } else {
    wanted.set_creator_account(
        table::kNodes.get(writer.rows(), NodeId(holder.home)).creator_account());
    wanted.set_creator_id(holder.home);
    id = insert_node(writer.step(), std::move(wanted), NodeId(holder.home), PlayerId()).value();
  }
  insert_ref(writer.step(), NodeId(holder.id), NodeId(id), fixed_ref());
  writer.note(odd::kRepaired,
              fmt::format("node {} lacked a child of type {}, and gets {}", holder.id, type, id));
  return id;
}

}  // namespace lattice::migrate
