#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "store/journal/rows.h"

// A backup is a folder with a copy of each store, and a list of them that is written last. All
// functions throw Failure.
namespace lattice::cli {

// What tells a store's rows from any others.
struct RowSum {
  std::uint64_t rows = 0;
  std::uint32_t checksum = 0;

  void add(std::string_view key, std::string_view value);
};

// Copies the rows into a new store, and syncs it.
RowSum copy_rows(const journal::Rows& from, const std::filesystem::path& to);

// Writes the list.
void finish_backup(const std::filesystem::path& folder,
                   const std::vector<std::pair<std::string, RowSum>>& stores);

// Reads every row of a backup, and returns the names of its stores if it is whole.
std::vector<std::string> check_backup(const std::filesystem::path& folder);

}  // namespace lattice::cli
