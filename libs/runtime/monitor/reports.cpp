#include "runtime/monitor/reports.h"

#include <fmt/core.h>

#include "base/log.h"
#include "crypto/hash.h"
#include "proto/monitor.pb.h"

namespace lattice::monitor {
namespace {

// A content folder may lag behind the vault's, as a mounted volume does, so it is read again and
// again. Play waits during each read, so the retries become rare after a minute.
bool is_time_to_try(unsigned seconds) { return seconds % (seconds <= 60 ? 10 : 300) == 0; }

}  // namespace

std::string digest_of(const content::Content& content) {
  std::string all = content.catalog->text();
  for (const content::Age& age : content.ages) {
    all += fmt::format("\n{} {} {}", age.name, age.sequence_prefix, age.linger_seconds);
  }
  for (const content::SdlFile& file : content.sdl_files) {
    all += fmt::format("\n{} {}", file.name, crypto::sha256(file.bytes));
  }
  return crypto::sha256(all);
}

std::vector<Metric> metrics_in(const pb::ServiceReport& report) {
  std::vector<Metric> metrics;
  for (const pb::ServiceReport::Metric& sent : report.metrics()) {
    Metric metric{static_cast<Metric::Kind>(sent.kind()), sent.name(), sent.help(), sent.value()};
    for (int at = 0; at + 1 < sent.labels_size(); at += 2) {
      metric.labels.emplace_back(sent.labels(at), sent.labels(at + 1));
    }
    metric.counts.assign(sent.counts().begin(), sent.counts().end());
    // Another release may count in other buckets.
    if (metric.kind == Metric::Kind::kHistogram) metric.counts.resize(Histogram().counts.size());
    metrics.push_back(std::move(metric));
  }
  return metrics;
}

Reporter::Reporter(const content::Content& content, ContentLoader load)
    : load_(std::move(load)), digest_(digest_of(content)) {}

std::optional<content::Content> Reporter::hear(const std::string& bulletin) {
  pb::Bulletin parsed;
  if (bulletin.empty() || !parsed.ParseFromString(bulletin)) return std::nullopt;
  welcome_ = parsed.welcome();
  if (std::exchange(vault_digest_, parsed.content()) != parsed.content()) {
    bulletins_since_change_ = 0;
    fault_.clear();
  }
  if (vault_digest_ == digest_ || !load_ || !is_time_to_try(bulletins_since_change_++)) {
    return std::nullopt;
  }
  try {
    content::Content loaded = load_(vault_digest_);
    log::info("reloaded the content");
    digest_ = vault_digest_;
    fault_.clear();
    return loaded;
  } catch (const Failure& failure) {
    if (std::exchange(fault_, failure.what()) != failure.what()) {
      log::warning("keeps the content that it has: {}", fault_);
    }
    return std::nullopt;
  }
}

std::string Reporter::report(const std::vector<Metric>& metrics) const {
  pb::ServiceReport report;
  report.set_content(digest_);
  report.set_content_fault(fault_);
  for (const Metric& metric : metrics) {
    pb::ServiceReport::Metric& sent = *report.add_metrics();
    sent.set_kind(static_cast<std::uint32_t>(metric.kind));
    sent.set_name(metric.name);
    sent.set_help(metric.help);
    sent.set_value(metric.value);
    for (const auto& [label, text] : metric.labels) {
      sent.add_labels(label);
      sent.add_labels(text);
    }
    sent.mutable_counts()->Assign(metric.counts.begin(), metric.counts.end());
  }
  return report.SerializeAsString();
}

}  // namespace lattice::monitor
