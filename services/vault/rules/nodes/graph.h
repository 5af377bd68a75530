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
std::uint32_t insert_node(Step& step, pb::Node node, std::uint32_t home, std::uint32_t maker);
// Stores a changed node with a new time. Without a revision, every holder fetches it again.
void update_node(Step& step, pb::Node node, const std::string& revision = {});
// The two halves of update_node(), for a caller who chooses whom to notify.
void update_node_quietly(Step& step, pb::Node node);
pb::auth::Reply change_notice(Step& step, std::uint32_t id, const std::string& revision = {});
// The node must have no references left.
void erase_node(Step& step, std::uint32_t id);

void link(Step& step, std::uint32_t parent, std::uint32_t child, const pb::RefRow& ref = {});
void unlink(Step& step, std::uint32_t parent, std::uint32_t child);

std::vector<std::uint32_t> children_of(const journal::Rows& rows, std::uint32_t parent,
                                       std::size_t limit = kMaxTreeRefs);

pb::Node node_of_type(std::uint32_t type);
pb::Node folder_node(std::uint32_t type, int purpose);

// Builds the tree that the server gives to a player, an age or the shard.
class TreeBuilder {
 public:
  // `creator` goes into each node's creator_account.
  TreeBuilder(Step& step, pb::Node root, std::string creator);

  std::uint32_t root() const { return root_; }
  // Adds a new node and returns it. Players cannot remove the reference, unless it is to an
  // AgeLink.
  std::uint32_t add(std::uint32_t parent, pb::Node node);
  void attach(std::uint32_t parent, std::uint32_t child);

 private:
  Step& step_;
  std::string creator_;
  std::uint32_t root_;
};

}  // namespace lattice::vault
