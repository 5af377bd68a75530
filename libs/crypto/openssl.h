#pragma once

#include <string>
#include <string_view>

#include "base/status.h"

// Helpers for this library's calls into OpenSSL.
namespace lattice::crypto {

inline const unsigned char* octets(std::string_view bytes) {
  return reinterpret_cast<const unsigned char*>(bytes.data());
}

inline unsigned char* writable_octets(std::string& bytes) {
  return reinterpret_cast<unsigned char*>(bytes.data());
}

// Checks an OpenSSL call that no input can make fail.
inline void require(bool succeeded) {
  if (!succeeded) throw Failure("OpenSSL is out of memory, or its configuration is broken");
}

}  // namespace lattice::crypto
