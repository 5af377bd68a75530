#pragma once

#include <string>
#include <vector>

#include "vault/rules/step.h"

// Reads and writes nodes and references. Writes keep the indexes up to date and notify the
// watchers. Nothing here checks rights.
namespace lattice::vault {

// Node ids start here so that KI numbers look as they do on other shards.
inline constexpr std::uint32_t kFirstNode = 10'001;

// These store a new or a changed node as it is, with its indexes, and notify nobody.
void put_node(journal::Transaction& rows, const pb::Node& node);
void replace_node(journal::Transaction& rows, const pb::Node& node);

// Gives the node its id and times, and returns the id.
NodeId insert_node(Step& step, pb::Node node, NodeId home, PlayerId maker);
// Stores a changed node with a new time. Without a revision, every holder fetches it again.
void update_node(Step& step, pb::Node node, const std::string& revision = {});
// The two halves of update_node(), for a caller who chooses whom to notify.
void update_node_quietly(Step& step, pb::Node node);
auth::Reply change_notice(Step& step, NodeId id, const std::string& revision = {});
// Erases a node, which must have no references left.
void erase_node(Step& step, NodeId id);

void insert_ref(Step& step, NodeId parent, NodeId child, const pb::RefRow& ref = {});
void erase_ref(Step& step, NodeId parent, NodeId child);
pb::RefRow ref_by(PlayerId owner);
pb::RefRow fixed_ref();

std::vector<NodeId> children_of(const journal::Rows& rows, NodeId parent,
                                std::size_t limit = kMaxTreeRefs);
NodeId home_of(const journal::Rows& rows, NodeId node);
std::string player_name(const journal::Rows& rows, PlayerId player);
pb::Node age_info_of(const journal::Rows& rows, const pb::InstanceRow& instance);
std::string sdl_blob_of(const journal::Rows& rows, const pb::InstanceRow& instance);
bool has_owners(const journal::Rows& rows, const pb::InstanceRow& instance);

pb::Node node_of_type(std::uint32_t type);
pb::Node folder_node(std::uint32_t type, int purpose);

// Builds the tree that the server gives to a player, an age or the shard.
class TreeBuilder {
 public:
  // `creator` goes into each node's creator_account.
  TreeBuilder(Step& step, pb::Node root, std::string creator);

  NodeId root() const { return root_; }
  // Adds and returns a new node. Players cannot remove its reference, unless it is an AgeLink.
  NodeId add(NodeId parent, pb::Node node);
  void attach(NodeId parent, NodeId child) { insert_ref(step_, parent, child, fixed_ref()); }

 private:
  Step& step_;
  std::string creator_;
  NodeId root_;
};

}  // namespace lattice::vault
