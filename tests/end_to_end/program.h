#pragma once

#include <sys/types.h>

#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/files.h"

namespace lattice::testing {

using Words = std::vector<std::string>;

// Sanitizers multiply the time and the memory that a process takes.
inline constexpr bool kSanitized = !std::string_view(LATTICE_SANITIZE).empty();
// For anything that is bound to happen. Only a failing test waits so long.
inline constexpr std::chrono::seconds kPatience{kSanitized ? 300 : 40};

// Throws a Failure that names `what` if the condition does not come true.
void await(const std::string& what, const std::function<bool()>& condition);

std::size_t occurrences(std::string_view text, std::string_view part);

struct Outcome {
  // As a shell gives it: 128 plus the number of a signal that ended the program.
  int status = 0;
  std::string out;
  std::string err;
};
std::ostream& operator<<(std::ostream& stream, const Outcome& outcome);

// A child in a process group of its own, which ends with this object or with the test's process.
// It inherits no LATTICE_ variable, so it cannot reach a developer's own shard.
class Program {
 public:
  explicit Program(Words words, std::string_view input = "");
  ~Program() { kill_group(); }
  Program(const Program&) = delete;
  Program& operator=(const Program&) = delete;

  pid_t pid() const { return pid_; }
  std::string out() const;
  std::string err() const;
  bool running();
  bool group_is_empty() const;

  // On either stream. Throws if the program ends first.
  void await_output(const std::string& text, std::size_t times = 1);
  void signal(int number);
  Outcome finish();
  // Returns once all of the group are dead.
  void kill_group();

 private:
  Descriptor out_;
  Descriptor err_;
  pid_t pid_ = 0;
  std::optional<int> status_;
};

// A free loopback port that no other test is given. Unless `listening`, a service can take it.
class Port {
 public:
  explicit Port(bool listening = false);

  std::string text() const { return std::to_string(number_); }
  std::string url(const std::string& scheme) const { return scheme + "://127.0.0.1:" + text(); }

 private:
  Descriptor socket_;
  std::uint16_t number_ = 0;
};

}  // namespace lattice::testing
