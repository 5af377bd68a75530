#pragma once

#include <string>

namespace lattice::wire {
class Reader;
}

namespace lattice::protocol {

// What was found at the start of a buffer.
struct [[nodiscard]] Decoded {
  enum class State { kComplete, kIncomplete, kMalformed };

  static Decoded from(const wire::Reader& in);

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
