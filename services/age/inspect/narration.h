#pragma once

#include "age/host/replay.h"
#include "store/inspect/log_filter.h"

namespace lattice::age {

// Applies the event that `replay` has just read, and says what it was and what it changed.
pb::LogEntry narrate(Replay& replay, const pb::AgeEvent& event, const pb::LogQuery& query,
                     const inspect::LogFilter& filter);

// Every class, kind and variable that narrate() gives, apart from those of SDL descriptors.
inspect::Vocabulary vocabulary();

}  // namespace lattice::age
