#pragma once

#include <cstdint>
#include <string_view>

namespace lattice::journal {

// CRC-32, going on from `start`.
std::uint32_t checksum(std::string_view bytes, std::uint32_t start = 0);

}  // namespace lattice::journal
