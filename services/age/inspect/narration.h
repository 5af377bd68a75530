#pragma once

#include "age/host/replay.h"
#include "store/inspect/log_filter.h"

namespace lattice::age {

// Applies the event that `replay` has just read, and says what it was and what it changed.
pb::LogEntry narrate(Replay& replay, const pb::AgeEvent& event, const pb::LogQuery& query,
                     const inspect::LogFilter& filter);

}  // namespace lattice::age
