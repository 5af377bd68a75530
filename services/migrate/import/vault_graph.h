#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "migrate/dirtsand/oddities.h"
#include "migrate/dirtsand/records.h"

namespace lattice::migrate {

// The nodes and references of a whole vault in memory, without the nodes' contents.
class VaultGraph {
 public:
  struct Node {
    std::uint32_t id = 0;
    std::uint32_t type = 0;
    // The purpose of a folder, or the node that a PlayerInfo or an AgeInfo describes.
    std::uint32_t detail = 0;
    // The creator that the node claims. Under DIRTSAND the client sets it, and mostly does not.
    std::uint32_t creator = 0;
    // A bit for each part of this node's skeleton that has been found.
    std::uint32_t skeleton = 0;
    // These three become the node's NodeAccessRow.
    std::uint32_t home = 0;
    std::uint32_t maker = 0;
    bool mailed = false;
    // Set if an AgeLink has this node as its child.
    bool has_book = false;
  };

  struct Ref {
    std::uint32_t row = 0;
    // Node ids until connect(), and indexes into nodes() after it.
    std::uint32_t parent = 0;
    std::uint32_t child = 0;
    std::uint32_t owner = 0;
    bool seen = false;
    bool fixed = false;
    bool dropped = false;
  };

  void add(const pb::Node& node);
  void add(const dirtsand::Ref& ref);
  // Call once after the last add(), before any other method. Drops dangling and doubled references.
  // Throws Failure if two nodes have one id.
  void connect(const dirtsand::Notify& notify);
  // Drops each cycle's newest reference that is not fixed. Fixed references must form no cycle.
  void break_cycles(const dirtsand::Notify& notify);

  // Nodes are sorted by id, and references by parent and child.
  std::span<Node> nodes() { return nodes_; }
  std::span<Ref> refs() { return refs_; }
  std::span<Ref> refs_of(const Node& parent);
  Node& parent(const Ref& ref) { return nodes_[ref.parent]; }
  Node& child(const Ref& ref) { return nodes_[ref.child]; }
  // These return null if there is no such node.
  Node* find(std::uint32_t id);
  Node* find(std::uint32_t id, std::uint32_t type);

 private:
  std::vector<Node> nodes_;
  std::vector<Ref> refs_;
  // For each node, the index of its first reference. A last entry ends the last node's range.
  std::vector<std::uint32_t> first_refs_;
};

}  // namespace lattice::migrate
