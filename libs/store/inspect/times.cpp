#include "store/inspect/times.h"

#include <fmt/core.h>

#include <charconv>
#include <chrono>
#include <optional>

#include "base/text.h"
#include "store/inspect/refusal.h"

namespace lattice::inspect {
namespace {

using namespace std::chrono;

// Takes numbers and punctuation off the front of a text.
class Scanner {
 public:
  explicit Scanner(std::string_view text) : text_(text) {}

  bool done() const { return text_.empty(); }
  bool take(std::string_view choices) {
    if (done() || choices.find(text_.front()) == std::string_view::npos) return false;
    text_.remove_prefix(1);
    return true;
  }
  std::optional<unsigned> number(unsigned max) {
    unsigned value = 0;
    const auto [end, error] = std::from_chars(text_.begin(), text_.end(), value);
    if (error != std::errc() || value > max) return std::nullopt;
    text_ = {end, text_.end()};
    return value;
  }
  microseconds fraction() {
    microseconds sum{};
    for (microseconds unit = 100ms; !done() && std::isdigit(static_cast<unsigned char>(text_[0]));
         unit /= 10, text_.remove_prefix(1)) {
      sum += unit * (text_[0] - '0');
    }
    return sum;
  }

 private:
  std::string_view text_;
};

std::optional<microseconds> read_span(Scanner in) {
  const auto count = in.number(1'000'000);
  const seconds unit = in.take("s")   ? 1s
                       : in.take("m") ? 1min
                       : in.take("h") ? 1h
                       : in.take("d") ? 24h
                                      : 0s;
  if (!count || unit == 0s || !in.done()) return std::nullopt;
  return *count * unit;
}

std::optional<microseconds> read_clock(Scanner& in) {
  const auto hour = in.number(23);
  const auto minute = in.take(":") ? in.number(59) : std::nullopt;
  const auto second = in.take(":") ? in.number(60) : 0;
  if (!hour || !minute || !second) return std::nullopt;
  return hours(*hour) + minutes(*minute) + seconds(*second) + (in.take(".,") ? in.fraction() : 0us);
}

std::optional<microseconds> read_time_of_day(Scanner in) {
  auto time = read_clock(in);
  in.take(" ");
  const int sign = in.take("+") ? -1 : in.take("-") ? 1 : 0;
  const auto zone = sign != 0 ? read_clock(in) : 0us;
  if (sign == 0) in.take("Zz");
  if (!time || !zone || !in.done()) return std::nullopt;
  return *time + sign * *zone;
}

std::optional<microseconds> read_date(Scanner in) {
  const auto y = in.number(9999);
  const auto m = in.take("-") ? in.number(12) : std::nullopt;
  const auto d = in.take("-") ? in.number(31) : std::nullopt;
  if (!y || !m || !d) return std::nullopt;
  const year_month_day date{year(static_cast<int>(*y)), month(*m), day(*d)};
  if (!date.ok()) return std::nullopt;
  const microseconds midnight = sys_days(date).time_since_epoch();
  if (in.done()) return midnight;
  if (!in.take("Tt ")) return std::nullopt;
  if (const auto time = read_time_of_day(in)) return midnight + *time;
  return std::nullopt;
}

}  // namespace

std::string time_text(std::uint64_t time_us) {
  if (time_us == 0) return "";
  const sys_time<microseconds> time{microseconds(time_us)};
  const year_month_day date(floor<days>(time));
  const hh_mm_ss clock(time - floor<days>(time));
  return fmt::format("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}.{:06}Z", int(date.year()),
                     unsigned(date.month()), unsigned(date.day()), clock.hours().count(),
                     clock.minutes().count(), clock.seconds().count(), clock.subseconds().count());
}

std::uint64_t parse_time(std::string_view text, std::uint64_t now_us) {
  const Scanner in(trim(text));
  const microseconds now(now_us);
  std::optional<microseconds> time = read_date(in);
  if (const auto span = read_span(in)) time = now - *span;
  if (const auto today = read_time_of_day(in)) time = floor<days>(now) + *today;
  if (time) return std::max(*time, 0us).count();
  throw Refusal::invalid(
      "\"{}\" is no time; write it like 2026-12-19T14:03:07Z, 14:03 (UTC), or 15m for so long ago",
      printable(text));
}

}  // namespace lattice::inspect
