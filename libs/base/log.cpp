#include "base/log.h"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

#include <algorithm>
#include <array>
#include <chrono>

#include "base/text.h"

namespace lattice::log {
namespace {

// In the order of Level.
constexpr std::array kLevels = {spdlog::level::debug, spdlog::level::info, spdlog::level::warn,
                                spdlog::level::err};
constexpr std::array<std::string_view, 4> kNames = {"debug", "info", "warning", "error"};

spdlog::logger make_logger(const std::string& process) {
  spdlog::logger made(process, std::make_shared<spdlog::sinks::stderr_sink_mt>());
  made.set_pattern("%Y-%m-%d %H:%M:%S.%e %n %l: %v");
  return made;
}

spdlog::logger& logger() {
  static spdlog::logger instance = make_logger("lattice");
  return instance;
}

}  // namespace

Status configure(const std::string& process, std::string_view level) {
  const auto* found = std::ranges::find(kNames, level);
  if (found == kNames.end()) {
    return Status::error(
        fmt::format("unknown log level \"{}\"; use debug, info, warning or error", level));
  }
  logger() = make_logger(process);
  logger().set_level(kLevels.at(found - kNames.begin()));
  return {};
}

void write(Level level, std::string_view line) {
  const auto severity = kLevels.at(static_cast<std::size_t>(level));
  if (logger().should_log(severity)) logger().log(severity, "{}", printable(line));
}

void client_fault(std::string_view line) {
  constexpr int kLinesPerSecond = 100;
  thread_local std::chrono::steady_clock::time_point second_ends;
  thread_local int lines = 0;
  if (const auto now = std::chrono::steady_clock::now(); now >= second_ends) {
    if (lines > kLinesPerSecond) warning("left out {} more such lines", lines - kLinesPerSecond);
    second_ends = now + std::chrono::seconds(1);
    lines = 0;
  }
  if (++lines <= kLinesPerSecond) write(Level::kWarning, line);
}

}  // namespace lattice::log
