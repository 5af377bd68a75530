#include "vault/host/dashboard.h"

#include <gtest/gtest.h>

namespace lattice::vault {
namespace {

TEST(Dashboard, OnlyAGatewayThatWasNotStoppingCountsAsDown) {
  Dashboard dashboard;
  pb::ServiceReport report;
  report.add_metrics()->set_name("gateway_stopping");
  dashboard.hear("crashed", "gateway", report.SerializeAsString());
  report.mutable_metrics(0)->set_value(1);
  dashboard.hear("stopped", "gateway", report.SerializeAsString());

  std::map<std::string, int> seconds_down;
  for (int second = 0; second < 100; ++second) {
    dashboard.end_second(0);
    for (const Metric& metric : dashboard.metrics()) {
      if (metric.name != "service_up") continue;
      seconds_down[metric.labels.at(0).second] += metric.value == 0 ? 1 : 0;
    }
  }
  EXPECT_GT(seconds_down.at("crashed"), 60);
  EXPECT_EQ(seconds_down.at("stopped"), 0);
}

}  // namespace
}  // namespace lattice::vault
