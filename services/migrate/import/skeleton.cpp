#include "migrate/import/frames.h"

#include <fmt/core.h>

#include "migrate/import/homes.h"
#include "vault/rules/nodes/graph.h"

namespace lattice::vault {

std::uint32_t provide(Draft& draft, Forest& forest, const Forest::Node& holder, pb::Node wanted,
                      const Forest::Node* spare) {
  const std::uint32_t type = wanted.type();
  if (const auto* found = frame_child(forest, holder, type, wanted.int32_1())) return found->id;

  std::uint32_t id = 0;
  // The spare node must have no children, or it could close a cycle.
  if (spare != nullptr && forest.refs_of(*spare).empty() &&
      (spare->home == 0 || spare->home == holder.home)) {
    id = spare->id;
    pb::NodeAccessRow standing;
    standing.set_type(type);
    standing.set_home(holder.home);
    table::kNodeAccess.put(draft.rows(), id, standing);
  } else {
    wanted.set_creator_account(table::kNodes.get(draft.rows(), holder.home).creator_account());
    wanted.set_creator_id(holder.home);
    id = insert_node(draft.step(), std::move(wanted), holder.home, 0);
  }
  pb::RefRow ref;
  ref.set_fixed(true);
  link(draft.step(), holder.id, id, ref);
  draft.note(odd::kRepaired,
             fmt::format("node {} lacked a child of type {}, and gets {}", holder.id, type, id));
  return id;
}

}  // namespace lattice::vault
