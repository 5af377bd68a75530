#include "vault/host/dashboard.h"

#include <numeric>
#include <optional>

#include "base/text.h"
#include "proto/inspect.pb.h"
#include "runtime/monitor/reports.h"
#include "store/inspect/times.h"

namespace lattice::vault {
namespace {

double total(const std::vector<Metric>& metrics, std::string_view name) {
  double sum = 0;
  for (const Metric& metric : metrics) sum += metric.name == name ? metric.value : 0;
  return sum;
}

template <class Map>
auto value_in(const Map& map, const std::string& key) {
  const auto found = map.find(key);
  return found != map.end() ? found->second : typename Map::mapped_type{};
}

// Estimates a quantile as Prometheus does, taking the values to be evenly spread in each bucket.
std::optional<double> quantile_ms(const decltype(Histogram::counts)& counts, double quantile) {
  double rank = quantile * static_cast<double>(std::accumulate(counts.begin(), counts.end(), 0UL));
  if (rank == 0) return std::nullopt;
  double low = 0;
  for (std::size_t at = 0; at < Histogram::kBoundsUs.size(); ++at) {
    const double high = static_cast<double>(Histogram::kBoundsUs.at(at)) / 1000;
    const auto count = static_cast<double>(counts.at(at));
    if (rank <= count) return low + (high - low) * rank / count;
    rank -= count;
    low = high;
  }
  return low;
}

}  // namespace

void Dashboard::hear(const std::string& name, const std::string& kind, const std::string& report) {
  pb::ServiceReport heard;
  if (!heard.ParseFromString(report)) return;
  Service& service = services_[name];
  service.kind = kind;
  service.content = heard.content();
  service.content_fault = heard.content_fault();
  update(service, monitor::metrics_in(heard));
}

void Dashboard::update_vault(const std::string& content, std::vector<Metric> metrics) {
  Service& vault = services_["vault"];
  vault.kind = "vault";
  vault.content = content_ = content;
  update(vault, std::move(metrics));
}

void Dashboard::update(Service& service, std::vector<Metric> metrics) {
  // Reports drift against our seconds, so a rate stands until the next report replaces it.
  const std::uint64_t gap = seconds_ - service.heard_second;
  const double seconds = gap > kDownSeconds ? static_cast<double>(gap) : 1;
  service.rates.clear();
  for (const Metric& now : metrics) {
    const auto before = std::ranges::find_if(service.metrics, [&](const Metric& metric) {
      return metric.name == now.name && metric.labels == now.labels;
    });
    // A count that has fallen is that of a new process.
    if (before == service.metrics.end() || before->value > now.value) continue;
    if (now.kind == Metric::Kind::kCounter) {
      service.rates[now.name] += (now.value - before->value) / seconds;
    }
    for (std::size_t at = 0; at < std::min(now.counts.size(), before->counts.size()); ++at) {
      current_.histograms[now.name].at(at) +=
          now.counts[at] - std::min(now.counts[at], before->counts[at]);
    }
  }
  service.metrics = std::move(metrics);
  service.heard_second = seconds_;
}

void Dashboard::end_second(std::uint64_t time_us) {
  std::erase_if(services_, [&](const auto& row) {
    const Service& service = row.second;
    const bool stopped_cleanly = total(service.metrics, "gateway_stopping") > 0;
    return service.kind == "gateway" &&
           seconds_ - service.heard_second >= (stopped_cleanly ? kDownSeconds : kForgottenSeconds);
  });
  for (const auto& [name, service] : services_) {
    if (!is_up(service)) continue;
    current_.players += total(service.metrics, "gateway_players");
    for (const auto& [counter, rate] : service.rates) current_.rates[counter] += rate;
  }
  current_.time_us = time_us;
  past_.push_back(std::exchange(current_, {}));
  if (past_.size() > kKeptSeconds) past_.pop_front();
  ++seconds_;
}

void Dashboard::describe(pb::ShardStatus& status, std::size_t seconds) const {
  for (const auto& [name, service] : services_) {
    const auto live = [&, &service = service](std::string_view metric) {
      return is_up(service) ? static_cast<std::uint32_t>(total(service.metrics, metric)) : 0;
    };
    pb::ShardStatus::Service& shown = *status.add_services();
    shown.set_name(name);
    shown.set_kind(service.kind);
    shown.set_up(is_up(service));
    shown.set_connections(live("connections"));
    shown.set_players(live("gateway_players") + live("instance_players"));
    shown.set_instances(live("instances_loaded"));
    shown.set_store_bytes(static_cast<std::uint64_t>(total(service.metrics, "store_bytes")));
    shown.set_content_current(service.content == content_);
    if (!shown.content_current()) shown.set_content_fault(as_utf8(service.content_fault));
  }
  for (std::size_t at = past_.size() - std::min(seconds, past_.size()); at < past_.size(); ++at) {
    const Second& second = past_[at];
    pb::ShardStatus::Traffic& shown = *status.add_traffic();
    shown.set_time(inspect::time_text(second.time_us));
    shown.set_players(static_cast<std::uint32_t>(second.players));
    shown.set_received(value_in(second.rates, "messages_total"));
    shown.set_delivered(value_in(second.rates, "deliveries_total"));
    shown.set_dropped(value_in(second.rates, "messages_dropped_total"));
    shown.set_vault_requests(value_in(second.rates, "vault_requests_total"));
    const Counts delays = value_in(second.histograms, "delay_seconds");
    if (const auto ms = quantile_ms(delays, 0.5)) shown.set_delay_p50_ms(*ms);
    if (const auto ms = quantile_ms(delays, 0.99)) shown.set_delay_p99_ms(*ms);
    if (const auto ms = quantile_ms(value_in(second.histograms, "sync_seconds"), 0.99)) {
      shown.set_sync_p99_ms(*ms);
    }
  }
}

std::vector<Metric> Dashboard::metrics() const {
  std::vector<Metric> all;
  for (const auto& [name, service] : services_) {
    all.push_back(
        Metric::gauge("service_up", "Whether the vault hears the service.", is_up(service))
            .with("service", name));
    if (!is_up(service)) continue;
    for (Metric metric : service.metrics) all.push_back(std::move(metric).with("service", name));
  }
  return all;
}

}  // namespace lattice::vault
