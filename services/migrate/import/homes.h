#pragma once

#include "migrate/import/vault_graph.h"

// Works out what the rights depend on, which DIRTSAND does not record. Its references are numbered
// in the order of their making, so a node gets the home that it would have got here: that of the
// place where it was first attached.
namespace lattice::migrate {

// The shard's own nodes. Each is 0 if the vault has none.
struct ShardNodes {
  std::uint32_t system = 0;
  std::uint32_t all_players = 0;
};

// Sets each node's home and maker, fixes the references of each tree's skeleton, and drops
// references that close a cycle or list a player as online. The graph must be connected.
ShardNodes assign_homes(VaultGraph& graph, const dirtsand::Notify& notify);

// The child in the skeleton of a Player, Age or AgeInfo node, or null. Folders have a purpose.
VaultGraph::Node* skeleton_child(VaultGraph& graph, const VaultGraph::Node& holder,
                                 std::uint32_t type, int purpose = 0);

// Reports each Player or Age node whose tree a client would not get whole. Break cycles first.
void report_oversized_trees(VaultGraph& graph, const dirtsand::Notify& notify);

}  // namespace lattice::migrate
