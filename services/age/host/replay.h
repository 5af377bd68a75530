#pragma once

#include <cstdint>
#include <functional>

#include "age/host/instance_log.h"
#include "age/rules/instance.h"

namespace lattice::age {

// An instance as it was at some point of its log. It starts from the nearest snapshot, so neither
// time nor memory grows with the log. Throws Failure for a damaged log or an offset not in it.
class Replay {
 public:
  // A Step must call apply() with the event, and returns whether to go on.
  using Step = std::function<bool(const pb::AgeEvent& event)>;

  Replay(const InstanceLog& log, const CatalogSource& catalogs, std::uint64_t offset);

  // Goes on to `offset`, or to the end of the log if that comes first. `log` may be a later view.
  void advance(const InstanceLog& log, std::uint64_t offset, const Step& step);
  void advance(const InstanceLog& log, std::uint64_t offset);
  void apply(const pb::AgeEvent& event, Effects& effects);

  Instance& instance() { return instance_; }
  const Instance& instance() const { return instance_; }
  // The place and the time of the last event that was read.
  journal::LogPosition position() const { return position_; }
  std::uint64_t offset() const { return position_.offset; }
  std::uint64_t time_us() const { return time_us_; }

 private:
  Replay(const InstanceLog& log, const CatalogSource& catalogs, const Checkpoint& start);

  Instance instance_;
  journal::LogPosition position_;
  std::uint64_t time_us_;
};

}  // namespace lattice::age
