#pragma once

#include <string>
#include <vector>

namespace lattice::plasma {

// Hex digits to bytes, ignoring spaces.
std::string bytes_of(std::string hex);

// Bytes laid out from the client's read code, and the JSON of the class's own fields.
struct Sample {
  std::string name;
  std::string bytes;
  std::string fields;
};

const std::vector<Sample>& creatable_samples();
const std::vector<Sample>& net_samples();

// The first creatable sample of that class.
const std::string& sample_bytes(std::string_view name);

// A message with no sender, no receivers, time 0 and the local-propagate flag.
std::string message_hex(const std::string& class_index, const std::string& fields = "");

// The object "Ab" of class 1 with ID 3, on page 0x70021.
inline const std::string kUoidHex = " 00 21000700 0000 0100 03000000 02f0be9d ";
inline const std::string kKeyHex = " 01" + kUoidHex;

}  // namespace lattice::plasma
