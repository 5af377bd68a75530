#pragma once

#include <string>
#include <utility>
#include <vector>

namespace lattice {

// One value of one metric, as a service reports it when asked.
struct Metric {
  enum class Kind { kCounter, kGauge };

  Kind kind;
  // Without the "lattice_" that all share.
  std::string name;
  std::string help;
  double value;
  std::vector<std::pair<std::string, std::string>> labels;

  template <class Number>
  static Metric counter(std::string name, std::string help, Number value) {
    return {Kind::kCounter, std::move(name), std::move(help), static_cast<double>(value)};
  }
  template <class Number>
  static Metric gauge(std::string name, std::string help, Number value) {
    return {Kind::kGauge, std::move(name), std::move(help), static_cast<double>(value)};
  }
  Metric with(std::string label, std::string text) && {
    labels.emplace_back(std::move(label), std::move(text));
    return std::move(*this);
  }
};

}  // namespace lattice
