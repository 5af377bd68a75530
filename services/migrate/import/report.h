#pragma once

#include <chrono>
#include <filesystem>
#include <fstream>
#include <map>
#include <string>
#include <vector>

#include "migrate/dirtsand/oddities.h"
#include "migrate/import/importer.h"

namespace lattice::cli {

// Every oddity goes to a file as one line of JSON. Memory keeps the first few of each kind.
class ImportReport {
 public:
  explicit ImportReport(const std::filesystem::path& file);

  void add(const dirtsand::Oddity& oddity);
  // After the last oddity. The file may then be moved or removed.
  void close();

  void print_text(const migrate::ImportCounts& counts, const std::string& where_all_are) const;
  void print_json(const migrate::ImportCounts& counts, bool dry_run);

 private:
  struct Kind {
    std::string_view treatment;
    std::uint64_t count = 0;
    std::vector<std::string> first;
  };

  void check() const;

  const std::filesystem::path path_;
  std::fstream file_;
  std::map<std::string_view, Kind> kinds_;
};

// On standard error: one line that changes on a terminal, and elsewhere one every few seconds.
class ProgressLine {
 public:
  ProgressLine();
  ~ProgressLine();

  void show(std::string_view stage, std::uint64_t done, std::uint64_t total);

 private:
  const bool on_terminal_;
  std::string stage_;
  std::chrono::steady_clock::time_point shown_;
};

}  // namespace lattice::cli
