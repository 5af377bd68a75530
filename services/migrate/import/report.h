#pragma once

#include <filesystem>
#include <fstream>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "migrate/dirtsand/oddities.h"

namespace lattice::migrate {

// Every oddity goes to a file as one line of JSON. Memory keeps the first few of each kind.
class ImportReport {
 public:
  static constexpr std::string_view kFileName = "import-report.jsonl";
  static constexpr std::size_t kKeptOfEachKind = 20;

  struct Kind {
    std::string_view treatment;
    std::uint64_t count = 0;
    std::vector<std::string> first;
  };

  explicit ImportReport(const std::filesystem::path& file);

  void add(const dirtsand::Oddity& oddity);
  // Flushes the file after the last oddity. each_line() works even if it is then moved or removed.
  void close();

  const std::map<std::string_view, Kind>& kinds() const { return kinds_; }
  void each_line(const std::function<void(const std::string&)>& visit);

 private:
  void check() const;

  std::filesystem::path path_;
  std::fstream file_;
  std::map<std::string_view, Kind> kinds_;
};

}  // namespace lattice::migrate
