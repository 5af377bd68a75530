#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "uru/protocol/decoded.h"

namespace google::protobuf {
class Message;
}

// Converts between the decrypted bytes of a connection and Protocol Buffers messages.
namespace lattice::protocol {

// The Request or the Reply of pb::auth, pb::game, pb::gatekeeper or pb::file.
using Envelope = google::protobuf::Message;

// Reads the first message of `bytes`. Unless it is complete, `message` has only the fields that
// have come. A plain string is cut to its limit. Any other length over its limit is malformed as
// soon as it is seen.
Decoded decode(std::string_view bytes, Envelope& message);

// Appends a message, whose body must be set. Strings and plain lists are cut to their limits.
void encode(const Envelope& message, std::string& out);

// The name of the body's field, such as "fetch_node", or "nothing". The view is never invalidated.
std::string_view name_of(const Envelope& message);

// Get and set the body's `transaction` field. They give nothing, or false, if it has none.
std::optional<std::uint32_t> transaction_of(const Envelope& message);
bool set_transaction(Envelope& message, std::uint32_t transaction);

// Appends a game connection's PropagateBuffer, of either direction, without reflection or a
// second copy. `net_message` starts with its class index, as every plNetMessage does.
void append_propagate_buffer(std::string_view net_message, std::string& out);

}  // namespace lattice::protocol
