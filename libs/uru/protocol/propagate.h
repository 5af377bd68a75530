#pragma once

#include <string>
#include <string_view>

namespace lattice::protocol {

// Appends a game connection's PropagateBuffer, of either direction, without reflection or a
// second copy. `net_message` starts with its class index, as every plNetMessage does.
void append_propagate_buffer(std::string_view net_message, std::string& out);

}  // namespace lattice::protocol
