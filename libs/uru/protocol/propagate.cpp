#include "uru/protocol/propagate.h"

#include <cstdint>

#include "proto/game.pb.h"
#include "uru/wire/reader.h"
#include "uru/wire/writer.h"

namespace lattice::protocol {

void append_propagate_buffer(std::string_view net_message, std::string& out) {
  wire::Writer writer(out);
  writer.number<std::uint16_t>(pb::game::Reply::kPropagateBufferFieldNumber - 1);
  writer.number<std::uint32_t>(wire::Reader(net_message).number<std::uint16_t>());
  writer.count<std::uint32_t>(net_message.size());
  writer.bytes(net_message);
}

}  // namespace lattice::protocol
