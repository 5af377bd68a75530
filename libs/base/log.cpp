#include "base/log.h"

#include <fmt/chrono.h>
#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

#include <algorithm>
#include <array>
#include <chrono>

#include "base/clock.h"
#include "base/json_writer.h"
#include "base/text.h"

namespace lattice::log {
namespace {

// Both tables are indexed by Level.
constexpr std::array kLevels = {spdlog::level::debug, spdlog::level::info, spdlog::level::warn,
                                spdlog::level::err};
constexpr std::array<std::string_view, 4> kNames = {"debug", "info", "warning", "error"};

bool writes_json = false;

spdlog::logger make_logger(const std::string& process) {
  spdlog::logger made(process, std::make_shared<spdlog::sinks::stderr_sink_mt>());
  made.set_pattern(writes_json ? "%v" : "%Y-%m-%d %H:%M:%S.%e %n %l: %v");
  return made;
}

spdlog::logger& logger() {
  static spdlog::logger instance = make_logger("lattice");
  return instance;
}

std::string json_line(Level level, std::string_view message) {
  const std::uint64_t now_ms = system_time_us() / 1000;
  const std::tm utc = fmt::gmtime(static_cast<std::time_t>(now_ms / 1000));
  JsonWriter out;
  out.begin_object();
  out.key("time").text(fmt::format("{:%Y-%m-%dT%H:%M:%S}.{:03}Z", utc, now_ms % 1000));
  out.key("service").text(logger().name());
  out.key("level").text(kNames.at(static_cast<std::size_t>(level)));
  out.key("message").text(message);
  out.end();
  return out.json();
}

}  // namespace

Status configure(const std::string& process, std::string_view level, std::string_view format) {
  const auto* found = std::ranges::find(kNames, level);
  if (found == kNames.end()) {
    return Status::invalid("unknown log level \"{}\"; use debug, info, warning or error", level);
  }
  if (format != "text" && format != "json") {
    return Status::invalid("unknown log format \"{}\"; use text or json", format);
  }
  writes_json = format == "json";
  logger() = make_logger(process);
  logger().set_level(kLevels.at(found - kNames.begin()));
  return {};
}

void write(Level level, std::string_view line) {
  const auto severity = kLevels.at(static_cast<std::size_t>(level));
  if (!logger().should_log(severity)) return;
  logger().log(severity, "{}", writes_json ? json_line(level, printable(line)) : printable(line));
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
