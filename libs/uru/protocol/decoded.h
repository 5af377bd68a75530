#pragma once

#include <string>

#include "uru/wire/reader.h"

namespace lattice::protocol {

// The outcome of decoding one message from the start of a connection's buffer.
struct [[nodiscard]] Decoded {
  enum class State { kComplete, kIncomplete, kMalformed };

  static Decoded from(const wire::Reader& in) {
    if (in.ok()) return {State::kComplete, in.position()};
    if (in.incomplete()) return {State::kIncomplete, in.size_needed()};
    return {State::kMalformed, 0, in.status().message()};
  }

  bool complete() const { return state == State::kComplete; }
  bool incomplete() const { return state == State::kIncomplete; }
  bool malformed() const { return state == State::kMalformed; }

  State state = State::kIncomplete;
  // If complete, the bytes consumed. If incomplete, the size that the buffer must reach before
  // another try gets further; waiting for it keeps the work linear.
  std::size_t size = 0;
  // If malformed, "message.field: reason". Nothing after it on the connection can be read.
  std::string error;
};

}  // namespace lattice::protocol
