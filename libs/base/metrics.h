#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "base/clock.h"

namespace lattice {

// Counts durations by their length.
struct Histogram {
  static constexpr auto kBoundsUs =
      std::to_array<std::int64_t>({100, 250, 500, 1'000, 2'500, 5'000, 10'000, 25'000, 50'000,
                                   100'000, 250'000, 1'000'000, 10'000'000});

  void add(Duration duration) {
    ++counts[std::ranges::lower_bound(kBoundsUs, duration.count()) - kBoundsUs.begin()];
    total += duration;
  }

  // One bucket for each bound, and a last one for all longer durations.
  std::array<std::uint64_t, kBoundsUs.size() + 1> counts{};
  Duration total{};
};

// One value of one metric, as a service reports it when asked.
struct Metric {
  enum class Kind { kCounter, kGauge, kHistogram };

  Kind kind;
  // The name lacks the prefix "lattice_", which is added when metrics are served.
  std::string name;
  std::string help;
  // For a histogram, `value` is the sum in seconds and `counts` holds the buckets.
  double value;
  std::vector<std::pair<std::string, std::string>> labels;
  std::vector<std::uint64_t> counts;

  static Metric counter(std::string name, std::string help, auto value) {
    return {Kind::kCounter, std::move(name), std::move(help), static_cast<double>(value)};
  }
  static Metric gauge(std::string name, std::string help, auto value) {
    return {Kind::kGauge, std::move(name), std::move(help), static_cast<double>(value)};
  }
  static Metric histogram(std::string name, std::string help, const Histogram& delays) {
    return {.kind = Kind::kHistogram,
            .name = std::move(name),
            .help = std::move(help),
            .value = std::chrono::duration<double>(delays.total).count(),
            .counts = {delays.counts.begin(), delays.counts.end()}};
  }
  static Metric dropped(std::string reason, std::uint64_t count) {
    return counter("messages_dropped_total", "Clients' messages that were not passed on.", count)
        .with("reason", std::move(reason));
  }
  Metric with(std::string label, std::string text) && {
    labels.emplace_back(std::move(label), std::move(text));
    return std::move(*this);
  }
};

}  // namespace lattice
