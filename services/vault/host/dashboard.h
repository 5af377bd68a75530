#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <string>
#include <vector>

#include "base/metrics.h"
#include "proto/monitor.pb.h"

namespace lattice::pb {
class ShardStatus;
}

namespace lattice::vault {

// The shard's health and traffic for `status`, the console and the metrics, gathered from the
// services' reports. None of it is stored.
class Dashboard {
 public:
  static constexpr std::size_t kKeptSeconds = 900;
  static constexpr std::uint64_t kDownSeconds = 3;
  // A silent gateway is dropped after so long, since on a cluster its name may never come back.
  // One that was stopping is dropped before it would count as down.
  static constexpr std::uint64_t kForgottenSeconds = 120;

  void hear(const std::string& name, const std::string& kind, const std::string& report);
  void update_vault(const std::string& content, std::vector<Metric> metrics);
  void forget(const std::string& name) { services_.erase(name); }
  void end_second(std::uint64_t time_us);

  // Adds the services, and the last `seconds` of traffic.
  void describe(pb::ShardStatus& status, std::size_t seconds) const;
  // The metrics of all services, each with a `service` label.
  std::vector<Metric> metrics() const;

 private:
  using Counts = decltype(Histogram::counts);

  struct Service {
    std::string kind;
    std::string content;
    std::string content_fault;
    std::vector<Metric> metrics;
    std::uint64_t heard_second = 0;
    // What each counter gained for each second between the service's last two reports.
    std::map<std::string, double> rates;
  };
  struct Second {
    std::uint64_t time_us = 0;
    double players = 0;
    std::map<std::string, double> rates;
    std::map<std::string, Counts> histograms;
  };

  void update(Service& service, std::vector<Metric> metrics);
  bool is_up(const Service& service) const {
    return seconds_ - service.heard_second <= kDownSeconds;
  }

  std::map<std::string, Service> services_;
  std::string content_;
  Second current_;
  std::deque<Second> past_;
  std::uint64_t seconds_ = 0;
};

}  // namespace lattice::vault
