#include "cli/terminal.h"

#include <fmt/core.h>
#include <termios.h>

#include <csignal>
#include <iostream>

#include "base/status.h"
#include "base/text.h"

namespace lattice::cli {
namespace {

termios saved_mode;

std::string read_line() {
  std::string line;
  std::getline(std::cin, line);
  if (line.ends_with('\r')) line.pop_back();
  constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
  return line.starts_with(kByteOrderMark) ? line.substr(kByteOrderMark.size()) : line;
}

// Ctrl-C must not leave the terminal without its echo.
void restore_and_die(int signal) {
  tcsetattr(STDIN_FILENO, TCSANOW, &saved_mode);
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

std::string ask_hidden(std::string_view prompt) {
  tcgetattr(STDIN_FILENO, &saved_mode);
  termios hidden = saved_mode;
  hidden.c_lflag = (hidden.c_lflag & ~ECHO) | ECHONL;
  const auto earlier = std::signal(SIGINT, restore_and_die);
  tcsetattr(STDIN_FILENO, TCSANOW, &hidden);
  fmt::print(stderr, "{}", prompt);
  std::string line = read_line();
  tcsetattr(STDIN_FILENO, TCSANOW, &saved_mode);
  std::signal(SIGINT, earlier);
  return line;
}

}  // namespace

std::string read_password() {
  const bool interactive = isatty(STDIN_FILENO) != 0;
  std::string password = interactive ? ask_hidden("Password: ") : read_line();
  if (password.empty())
    throw Failure::invalid("the password is empty; type one, or pipe in one line");
  if (!is_utf8(password)) throw Failure::invalid("the password is not UTF-8; convert it");
  if (interactive && ask_hidden("Again: ") != password) {
    throw Failure::invalid("the two passwords differ; try again");
  }
  return password;
}

bool confirm(const std::string& question) {
  if (isatty(STDIN_FILENO) == 0) return false;
  fmt::print(stderr, "{} [y/N] ", question);
  return ascii_lower(read_line()).starts_with('y');
}

void print_table(const std::vector<std::vector<std::string>>& rows) {
  std::vector<std::size_t> widths(rows.front().size());
  for (const auto& row : rows) {
    for (std::size_t column = 0; column < row.size(); ++column) {
      widths[column] = std::max(widths[column], printable(row[column]).size());
    }
  }
  for (const auto& row : rows) {
    std::string line;
    for (std::size_t column = 0; column < row.size(); ++column) {
      line += fmt::format("{:{}}  ", printable(row[column]), widths[column]);
    }
    fmt::print("{}\n", line.substr(0, line.find_last_not_of(' ') + 1));
  }
}

ProgressLine::~ProgressLine() {
  if (on_terminal_ && !stage_.empty()) std::fputs("\r\x1B[K", stderr);
}

void ProgressLine::show(std::string_view stage, std::uint64_t done, std::uint64_t total) {
  using namespace std::chrono_literals;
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
