#pragma once

#include <string>
#include <vector>

#include "base/metrics.h"

namespace lattice::monitor {

inline constexpr const char* kPrometheusType = "text/plain; version=0.0.4; charset=utf-8";

std::string prometheus_text(const std::vector<Metric>& metrics);

}  // namespace lattice::monitor
