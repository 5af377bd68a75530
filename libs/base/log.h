#pragma once

#include <fmt/core.h>

#include <string>
#include <string_view>
#include <utility>

#include "base/status.h"

// Lines on standard error. Each passes through printable(), so players' text is safe to log.
namespace lattice::log {

enum class Level { kDebug, kInfo, kWarning, kError };

// Names the process in each line. `level` is debug, info, warning or error, and `format` is text
// or json.
Status configure(const std::string& process, std::string_view level,
                 std::string_view format = "text");
void write(Level level, std::string_view line);

template <class... Args>
void debug(fmt::format_string<Args...> format, Args&&... args) {
  write(Level::kDebug, fmt::format(format, std::forward<Args>(args)...));
}
template <class... Args>
void info(fmt::format_string<Args...> format, Args&&... args) {
  write(Level::kInfo, fmt::format(format, std::forward<Args>(args)...));
}
template <class... Args>
void warning(fmt::format_string<Args...> format, Args&&... args) {
  write(Level::kWarning, fmt::format(format, std::forward<Args>(args)...));
}
template <class... Args>
void error(fmt::format_string<Args...> format, Args&&... args) {
  write(Level::kError, fmt::format(format, std::forward<Args>(args)...));
}

// Logs a warning about what a client sent. At most 100 are written in a second, and the rest are
// counted, so that a flood of rubbish cannot fill the disk.
void client_fault(std::string_view line);

}  // namespace lattice::log
