#include "age/host/replay.h"

namespace lattice::age {
namespace {

Checkpoint start_for(const InstanceLog& log, std::uint64_t offset) {
  std::optional<Checkpoint> nearest;
  log.checkpoints([&](const Checkpoint& checkpoint) {
    if (checkpoint.offset <= offset) {
      nearest = checkpoint;
    } else if (!nearest) {
      throw Failure::not_found("offset {} has been erased; the oldest that is kept is {}", offset,
                               checkpoint.offset);
    }
    return checkpoint.offset < offset;
  });
  return nearest.value();
}

}  // namespace

Replay::Replay(const InstanceLog& log, const CatalogSource& catalogs, const Checkpoint& start)
    : instance_(catalogs, log.snapshot(start)),
      position_(start.position()),
      time_us_(start.row.time_us()) {}

Replay::Replay(const InstanceLog& log, const CatalogSource& catalogs, std::uint64_t offset)
    : Replay(log, catalogs, start_for(log, offset)) {
  advance(log, offset);
  if (position_.offset == offset) return;
  throw Failure::not_found("there is no offset {}; the newest is {}", offset, position_.offset);
}

void Replay::advance(const InstanceLog& log, std::uint64_t offset, const Step& step) {
  if (position_.offset >= offset) return;
  log.events_after(position_, [&](journal::LogPosition position, const pb::AgeEvent& event) {
    position_ = position;
    time_us_ = event.time_us();
    return step(event) && position.offset < offset;
  });
}

void Replay::advance(const InstanceLog& log, std::uint64_t offset) {
  advance(log, offset, [this](const pb::AgeEvent& event) {
    Effects effects{.discarded = true};
    apply(event, effects);
    return true;
  });
}

void Replay::apply(const pb::AgeEvent& event, Effects& effects) {
  if (const Status status = instance_.apply(event, effects); !status.ok()) {
    throw Failure::damaged("event {} was accepted once and is refused now: {}", position_.offset,
                           status.message());
  }
}

}  // namespace lattice::age
