#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

#include "base/status.h"
#include "store/journal/checksum.h"
#include "store/journal/keys.h"

// A log's row is a 4-byte check, then the event. Each check covers its event and the check before
// it, so an event that is altered, dropped or moved is noticed. It is no signature.
namespace lattice::journal {

// An event's place in its log. The position before the first event is all zero.
struct LogPosition {
  std::uint64_t offset = 0;
  std::uint32_t check = 0;
};

inline constexpr std::size_t kCheckBytes = sizeof LogPosition::check;

// Moves `last` on by one event, and returns that event's row.
template <class Event>
std::string extend(LogPosition& last, const Event& event) {
  std::string row(kCheckBytes, '\0');
  event.AppendToString(&row);
  last = {last.offset + 1, checksum(std::string_view(row).substr(kCheckBytes), last.check)};
  return row.replace(0, kCheckBytes, key_part(last.check));
}

// The check that a row claims.
inline std::uint32_t check_of(std::string_view row) {
  return row.size() < kCheckBytes ? 0 : last_key_part<std::uint32_t>(row.substr(0, kCheckBytes));
}

// Parses a row without verifying its check, for a search, which lacks the row before.
template <class Event>
bool read_unchecked(std::string_view row, Event& event) {
  return row.size() >= kCheckBytes &&
         event.ParseFromArray(row.data() + kCheckBytes, static_cast<int>(row.size() - kCheckBytes));
}

// Reads the row that must follow `last`, and moves `last` on. `key` ends with the offset.
template <class Event>
Status read_next(LogPosition& last, std::string_view key, std::string_view row, Event& event) {
  const auto fault = [&](const char* what) {
    return Status::damaged("event " + std::to_string(last.offset + 1) + what);
  };
  if (last_key_part<std::uint64_t>(key) != last.offset + 1) return fault(" is missing");
  if (!read_unchecked(row, event) ||
      checksum(row.substr(kCheckBytes), last.check) != check_of(row)) {
    return fault(" is not as it was written");
  }
  last = {last.offset + 1, check_of(row)};
  return {};
}

// A galloping search for the last offset at which `holds` is true. It must be true from just after
// `start` up to that offset, and false beyond. Returns `start` if it is true for none.
inline std::uint64_t last_where(std::uint64_t start,
                                const std::function<bool(std::uint64_t)>& holds) {
  std::uint64_t step = 1;
  // A forged log can have an event at every step, until the step overflows.
  for (; step != 0 && holds(start + step); step *= 2) start += step;
  while ((step /= 2) > 0) {
    if (holds(start + step)) start += step;
  }
  return start;
}

}  // namespace lattice::journal
