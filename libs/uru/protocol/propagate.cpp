#include "uru/protocol/propagate.h"

#include <cstdint>

#include "proto/game.pb.h"
#include "uru/wire/formats.h"

namespace lattice::protocol {

void append_propagate_buffer(std::string_view net_message, std::string& out) {
  wire::Writer writer(out);
  writer.number<std::uint16_t>(pb::game::Reply::kPropagateBufferFieldNumber - 1);
  writer.number<std::uint32_t>(wire::Reader(net_message).number<std::uint16_t>());
  wire::Sized<std::uint32_t>{}.write(writer, net_message);
}

}  // namespace lattice::protocol
