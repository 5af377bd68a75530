// Watches every request of the client's network library, since the client throws many results away.
#pragma once

#include <cstddef>

size_t pending_requests();

// Reports an "error" event for each request that has failed since the last call.
void collect_finished_requests();
