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

// Equal for contents that a shard would serve alike.
std::string digest_of(const content::Content& content);

std::vector<Metric> metrics_in(const pb::ServiceReport& report);

// Reads the content folder again. May throw Failure.
using ContentLoader = std::function<content::Content()>;

// A gateway's or a worker's side.
class Reporter {
 public:
  // Without a loader, the service keeps the content that it has.
  Reporter(const content::Content& content, ContentLoader load);

  // Gives new content, which the caller must use from now on. It is always the vault's, which
  // has been checked.
  std::optional<content::Content> hear(const std::string& bulletin);
  std::string report(const std::vector<Metric>& metrics) const;

  // Nothing until a bulletin has come.
  const std::optional<std::string>& welcome() const { return welcome_; }

 private:
  const ContentLoader load_;
  std::string digest_;
  std::string wanted_;
  std::string fault_;
  unsigned bulletins_ = 0;
  std::optional<std::string> welcome_;
};

}  // namespace lattice::monitor
