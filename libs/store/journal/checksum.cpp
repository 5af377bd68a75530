#include "store/journal/checksum.h"

#include <zlib.h>

namespace lattice::journal {

std::uint32_t checksum(std::string_view bytes, std::uint32_t start) {
  // zlib takes a null pointer as a request for the initial value.
  if (bytes.empty()) return start;
  return static_cast<std::uint32_t>(
      crc32_z(start, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

}  // namespace lattice::journal
