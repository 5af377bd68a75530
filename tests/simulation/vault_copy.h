#pragma once

#include <optional>
#include <string>

#include "record.h"

namespace lattice::simulation {

// An SDL node as the game holds it. A change stays here until the next round of saving, a save
// carries every variable, and a fetch replaces it all, saved or not.
class VaultCopy {
 public:
  struct Save {
    std::string blob;
    std::string revision;
    // What the player changed, as opposed to what it only carries.
    Values changes;
  };

  explicit VaultCopy(Values values = {}) : values_(std::move(values)) {}

  const Values& values() const { return values_; }
  bool has_unsaved() const { return !unsaved_.empty(); }

  void set(const std::string& name, int value) { values_[name] = unsaved_[name] = value; }
  // Nothing if there is no change to save.
  std::optional<Save> take_save();
  // Whether a notice with this revision makes the game fetch the node.
  bool must_fetch(const std::string& revision) const { return revision != revision_; }
  void take_fetched(const std::string& blob) { *this = VaultCopy(values_in(blob)); }

 private:
  Values values_;
  Values unsaved_;
  std::string revision_;
};

}  // namespace lattice::simulation
