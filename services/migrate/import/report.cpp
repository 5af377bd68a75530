#include "cli/commands/import_report.h"

#include <fmt/core.h>
#include <unistd.h>

#include "base/files.h"
#include "base/text.h"
#include "cli/terminal.h"
#include "crypto/base64.h"
#include "store/inspect/changes.h"

namespace lattice::cli {
namespace {

using namespace std::chrono_literals;
using Counts = migrate::ImportCounts;

constexpr std::size_t kShownOfEachKind = 20;

constexpr std::pair<const char*, Counts::Count Counts::*> kCounts[] = {
    {"accounts", &Counts::accounts},   {"players", &Counts::players},
    {"nodes", &Counts::nodes},         {"references", &Counts::references},
    {"scores", &Counts::scores},       {"shard_values", &Counts::shard_values},
    {"instances", &Counts::instances}, {"object_states", &Counts::object_states}};

}  // namespace

ImportReport::ImportReport(const std::filesystem::path& file) : path_(file) {
  // It can hold players' mail.
  write_file(file, "", 0600).or_throw();
  file_.open(file, std::ios::in | std::ios::out);
  check();
}

void ImportReport::add(const dirtsand::Oddity& oddity) {
  Kind& kind = kinds_[oddity.kind.name];
  kind.treatment = oddity.kind.treatment;
  if (kind.count++ < kShownOfEachKind) kind.first.push_back(printable(oddity.detail));
  file_ << fmt::format(R"({{"kind":"{}","detail":{},"treatment":{})", oddity.kind.name,
                       json_string(printable(oddity.detail)), json_string(kind.treatment));
  if (!oddity.data.empty()) file_ << R"(,"data":")" << crypto::to_base64(oddity.data) << '"';
  file_ << "}\n";
  check();
}

void ImportReport::close() {
  file_.flush();
  check();
}

void ImportReport::check() const {
  if (!file_) system_error("cannot write " + path_.string()).or_throw();
}

void ImportReport::print_text(const Counts& counts, const std::string& where_all_are) const {
  std::vector<std::vector<std::string>> rows = {{"", "READ", "IMPORTED"}};
  for (const auto& [name, member] : kCounts) {
    const Counts::Count& count = counts.*member;
    rows.push_back({name, std::to_string(count.read), std::to_string(count.imported)});
  }
  print_table(rows);
  if (kinds_.empty()) fmt::print("\nNothing is odd.\n");
  for (const auto& [name, kind] : kinds_) {
    fmt::print("\n{} ({}): {}\n", name, kind.count, kind.treatment);
    for (const std::string& detail : kind.first) fmt::print("  {}\n", detail);
    if (kind.count == kind.first.size()) continue;
    fmt::print("  and {} more; {}\n", kind.count - kind.first.size(), where_all_are);
  }
}

void ImportReport::print_json(const Counts& counts, bool dry_run) {
  fmt::print(R"({{"dry_run":{},"counts":{{)", dry_run);
  for (const char* comma = ""; const auto& [name, member] : kCounts) {
    fmt::print(R"({}"{}":{{"read":{},"imported":{}}})", std::exchange(comma, ","), name,
               (counts.*member).read, (counts.*member).imported);
  }
  fmt::print(R"(}},"oddities":[)");
  file_.seekg(0);
  const char* comma = "";
  for (std::string line; std::getline(file_, line);) {
    fmt::print("{}\n{}", std::exchange(comma, ","), line);
  }
  fmt::print("]}}\n");
}

ProgressLine::ProgressLine() : on_terminal_(isatty(STDERR_FILENO) != 0) {}

ProgressLine::~ProgressLine() {
  if (on_terminal_ && !stage_.empty()) std::fputs("\r\x1B[K", stderr);
}

void ProgressLine::show(std::string_view stage, std::uint64_t done, std::uint64_t total) {
  const auto now = std::chrono::steady_clock::now();
  if (stage == stage_ && now - shown_ < (on_terminal_ ? 200ms : 5000ms)) return;
  stage_ = stage;
  shown_ = now;
  std::string line = stage_;
  if (done > 0 && total > 0) line += fmt::format(": {}%", std::min(done, total) * 100 / total);
  if (done > 0 && total == 0) line += fmt::format(": {} MB", done / 1'000'000);
  // A closed standard error must not end the import.
  std::fputs((on_terminal_ ? "\r\x1B[K" + line : line + "\n").c_str(), stderr);
}

}  // namespace lattice::cli
