#pragma once

#include <cstdint>
#include <string>

namespace lattice {

// From the kernel, and fit for secrets. State machines take theirs from events instead.
std::string random_bytes(std::size_t count);
std::uint32_t random_u32();

}  // namespace lattice
