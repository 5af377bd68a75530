#pragma once

#include "corpus/recording/recording.h"
#include "stage.h"

namespace lattice::age {

// Its log goes into a corpus that is being frozen.
struct RecordedStage : Stage {
  ~RecordedStage() { corpus::record_instance(catalog_named, log()); }
};

}  // namespace lattice::age
