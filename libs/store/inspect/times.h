#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace lattice::inspect {

// Formats a time as in 2026-12-19T14:03:07.123456Z. The time 0 gives an empty text.
std::string time_text(std::uint64_t time_us);

// Takes that form with or without its later parts, a space for the T, or an offset for the Z; a
// time of the current day, as in 14:03; or a span before `now_us`, as in 90s, 15m, 2h or 7d. A
// time without a zone is UTC, as the log shows it. Throws Refusal.
std::uint64_t parse_time(std::string_view text, std::uint64_t now_us);

}  // namespace lattice::inspect
