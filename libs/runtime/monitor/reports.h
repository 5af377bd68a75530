#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "base/metrics.h"
#include "uru/content/content.h"

namespace lattice::pb {
class ServiceReport;
}

// Once a second the vault sends a bulletin, and each gateway and worker sends it a report.
namespace lattice::monitor {

// A hash that is equal for two contents if a shard would serve them alike.
std::string digest_of(const content::Content& content);

std::vector<Metric> metrics_in(const pb::ServiceReport& report);

// Gives the content that has this digest, which the service then runs. Throws Failure if it cannot.
using ContentLoader = std::function<content::Content(const std::string& digest)>;

// Reads the vault's bulletins and writes the reports, for a gateway or a worker.
class Reporter {
 public:
  // Without a loader, the service keeps the content that it has.
  Reporter(const content::Content& content, ContentLoader load);

  // If the bulletin names other content and the loader finds it, returns that content, which the
  // caller must use from then on. The vault has checked it already.
  std::optional<content::Content> hear(const std::string& bulletin);
  std::string report(const std::vector<Metric>& metrics) const;

  // The launcher's text. Unset until the first bulletin has come.
  const std::optional<std::string>& welcome() const { return welcome_; }

 private:
  const ContentLoader load_;
  std::string digest_;
  std::string vault_digest_;
  std::string fault_;
  unsigned bulletins_since_change_ = 0;
  std::optional<std::string> welcome_;
};

}  // namespace lattice::monitor
