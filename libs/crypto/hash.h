#pragma once

#include <string>
#include <string_view>

namespace lattice::crypto {

// Each returns the digest's raw bytes. SHA-0 and SHA-1 are here only because the game uses them.
std::string sha0(std::string_view bytes);
std::string sha1(std::string_view bytes);
std::string sha256(std::string_view bytes);

// Takes a time that depends only on the lengths.
bool equal_in_constant_time(std::string_view a, std::string_view b);

}  // namespace lattice::crypto
