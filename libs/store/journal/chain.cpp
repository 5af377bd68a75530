#include "journal/chain.h"

#include <zlib.h>

namespace lattice::journal {

std::uint32_t checksum(std::string_view bytes, std::uint32_t start) {
  // zlib takes a null pointer as a request for the initial value.
  if (bytes.empty()) return start;
  return static_cast<std::uint32_t>(
      crc32_z(start, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

std::uint64_t last_where(std::uint64_t start, const std::function<bool(std::uint64_t)>& holds) {
  std::uint64_t step = 1;
  // A forged log can have an event at every step, until the step overflows.
  for (; step != 0 && holds(start + step); step *= 2) start += step;
  while ((step /= 2) > 0) {
    if (holds(start + step)) start += step;
  }
  return start;
}

}  // namespace lattice::journal
