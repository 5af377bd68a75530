#include "uru/protocol/sizes.h"

#include "proto/node.pb.h"
#include "uru/protocol/fields.h"

namespace lattice::protocol {

bool exceeds(const pb::Node& node, std::size_t limit) {
  // A reply starts with its type, the transaction, the result and the node's size.
  constexpr std::size_t kReplyHeaderBytes = 14;
  // All fields without their contents take less than this, and text at most doubles in UTF-16.
  constexpr std::size_t kFramingBytes = 512;
  if (kFramingBytes + kUnitBytes * node.ByteSizeLong() <= limit) return false;
  std::string bytes;
  wire::Writer out(bytes);
  write_fields(out, node);
  return kReplyHeaderBytes + bytes.size() > limit;
}

}  // namespace lattice::protocol
