#pragma once

#include <unistd.h>

#include <chrono>
#include <cstdint>
#include <string>
#include <vector>

namespace lattice::cli {

// Reads a password from a hidden prompt, asked twice, or else from one line of standard input.
std::string read_password();

// Asks on a terminal. Elsewhere the answer is no.
bool confirm(const std::string& question);

// The first row is the heading. Cells are made printable.
void print_table(const std::vector<std::vector<std::string>>& rows);

// Shows progress on standard error: one changing line on a terminal, else a line every few seconds.
class ProgressLine {
 public:
  ~ProgressLine();

  void show(std::string_view stage, std::uint64_t done, std::uint64_t total);

 private:
  const bool on_terminal_ = isatty(STDERR_FILENO) != 0;
  std::string stage_;
  std::chrono::steady_clock::time_point shown_;
};

}  // namespace lattice::cli
