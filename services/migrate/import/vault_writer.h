#pragma once

#include <optional>
#include <string>

#include "migrate/import/importer.h"
#include "vault/rules/step.h"

namespace lattice::migrate {

namespace odd = dirtsand::odd;

// Writes the vault's tables for an import, as one long Step that is stored in batches.
class VaultWriter {
 public:
  explicit VaultWriter(Importer::Parts given);

  // These references are valid until the next call of begin(), advance() or write().
  vault::Step& step() { return *step_; }
  journal::Transaction& rows() { return *rows_; }
  const sdl::Catalog& catalog() const { return *memory_->catalog; }

  void begin(std::string_view stage, std::uint64_t total);
  // Counts one item of the stage, of `bytes` if it is large, and writes the batch if it is full.
  void advance(std::size_t bytes = 0);
  void write();

  void note(const dirtsand::OddityKind& kind, std::string detail, std::string data = {}) const {
    parts.notify({kind, std::move(detail), std::move(data)});
  }

  const Importer::Parts parts;
  ImportCounts counts;

 private:
  pb::VaultEvent event_;
  vault::Effects effects_;
  std::optional<vault::Memory> memory_;
  std::optional<journal::Transaction> rows_;
  std::optional<vault::Step> step_;
  std::size_t bytes_ = 0;

  std::string_view stage_;
  std::uint64_t done_ = 0;
  std::uint64_t total_ = 0;
};

}  // namespace lattice::migrate
