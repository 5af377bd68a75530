#include "uru/protocol/decoded.h"

#include "uru/wire/reader.h"

namespace lattice::protocol {

Decoded Decoded::from(const wire::Reader& in) {
  if (in.ok()) return {State::kComplete, in.position()};
  if (in.incomplete()) return {State::kIncomplete, in.size_needed()};
  return {State::kMalformed, 0, in.status().message()};
}

}  // namespace lattice::protocol
