#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "migrate/dirtsand/oddities.h"
#include "migrate/dirtsand/records.h"

namespace lattice::vault {

// The shape of a whole vault, without what its nodes say.
class Forest {
 public:
  struct Node {
    std::uint32_t id = 0;
    std::uint32_t type = 0;
    // The purpose of a folder, or the node that a PlayerInfo or an AgeInfo describes.
    std::uint32_t detail = 0;
    // As the node claims. DIRTSAND leaves it to the client, which mostly gives none.
    std::uint32_t creator = 0;
    // Which parts of its frame have been found.
    std::uint32_t frame = 0;
    // As in NodeAccessRow.
    std::uint32_t home = 0;
    std::uint32_t maker = 0;
    bool mailed = false;
    // An AgeLink leads to it.
    bool has_book = false;
  };

  struct Ref {
    std::uint32_t row = 0;
    // Places in nodes(), once connected.
    std::uint32_t parent = 0;
    std::uint32_t child = 0;
    std::uint32_t owner = 0;
    bool seen = false;
    bool fixed = false;
    bool dropped = false;
  };

  void add(const pb::Node& node);
  void add(const dirtsand::Ref& ref);
  // After the last of both, and before all that follows. Removes dangling and doubled references.
  // Throws Failure if two nodes have one id.
  void connect(const dirtsand::Notify& notify);
  // Drops the newest reference of each cycle that is not fixed. Fixed ones must form none.
  void break_cycles(const dirtsand::Notify& notify);

  // By id, and by parent and child.
  std::span<Node> nodes() { return nodes_; }
  std::span<Ref> refs() { return refs_; }
  std::span<Ref> refs_of(const Node& parent);
  Node& parent(const Ref& ref) { return nodes_[ref.parent]; }
  Node& child(const Ref& ref) { return nodes_[ref.child]; }
  // Null if there is none.
  Node* find(std::uint32_t id);
  Node* find(std::uint32_t id, std::uint32_t type);

 private:
  std::vector<Node> nodes_;
  std::vector<Ref> refs_;
  // For each node and one more, the place of its first reference.
  std::vector<std::uint32_t> first_refs_;
};

}  // namespace lattice::vault
