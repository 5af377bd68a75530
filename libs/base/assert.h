#pragma once

#include <fmt/core.h>

#include <stdexcept>

namespace lattice {

// A bug in Lattice, found by LATTICE_ASSERT. It is no Failure, so nothing takes it for bad input or
// a missing service. It ends the service, or an operator's request, before the state that is in
// doubt is stored or sent.
class BrokenInvariant : public std::logic_error {
 public:
  using std::logic_error::logic_error;
};

[[noreturn, gnu::cold]] inline void fail_assertion(const char* condition, const char* file,
                                                   int line) {
  throw BrokenInvariant(
      fmt::format("a bug in Lattice: {} does not hold at {}:{}", condition, file, line));
}

}  // namespace lattice

// Checks what the code itself guarantees, in every build. Whatever comes from a client, a peer, a
// file or a disk may be wrong without any bug here, so it gets a Status or a Failure instead.
#define LATTICE_ASSERT(condition) \
  ((condition) ? void() : ::lattice::fail_assertion(#condition, __FILE_NAME__, __LINE__))
