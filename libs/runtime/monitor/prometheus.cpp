#include "runtime/monitor/prometheus.h"

#include <prometheus/metric_family.h>
#include <prometheus/text_serializer.h>

#include <limits>

namespace lattice::monitor {
namespace {

prometheus::MetricType type_of(const Metric& metric) {
  switch (metric.kind) {
    case Metric::Kind::kCounter: return prometheus::MetricType::Counter;
    case Metric::Kind::kHistogram: return prometheus::MetricType::Histogram;
    default: return prometheus::MetricType::Gauge;
  }
}

prometheus::ClientMetric sample_of(const Metric& metric) {
  prometheus::ClientMetric sample;
  sample.counter.value = sample.gauge.value = sample.histogram.sample_sum = metric.value;
  for (const auto& [label, text] : metric.labels) sample.label.push_back({label, text});
  for (std::size_t at = 0; at < metric.counts.size(); ++at) {
    sample.histogram.sample_count += metric.counts[at];
    const double bound = at < Histogram::kBoundsUs.size()
                             ? static_cast<double>(Histogram::kBoundsUs.at(at)) / 1e6
                             : std::numeric_limits<double>::infinity();
    sample.histogram.bucket.push_back({sample.histogram.sample_count, bound});
  }
  return sample;
}

}  // namespace

std::string prometheus_text(const std::vector<Metric>& metrics) {
  std::vector<prometheus::MetricFamily> families;
  for (const Metric& metric : metrics) {
    const std::string name = "lattice_" + metric.name;
    auto family = std::ranges::find(families, name, &prometheus::MetricFamily::name);
    if (family == families.end()) {
      family = families.insert(family, {name, metric.help, type_of(metric), {}});
    }
    family->metric.push_back(sample_of(metric));
  }
  return static_cast<const prometheus::Serializer&>(prometheus::TextSerializer())
      .Serialize(families);
}

}  // namespace lattice::monitor
