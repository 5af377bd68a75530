#pragma once

#include <google/protobuf/message.h>

#include <string>
#include <string_view>
#include <vector>

namespace lattice::protocol {

// Bytes from words that are separated by spaces:
//
//   7      a u32, which may be negative     w7    a u16        b7   a u8
//   'ab    UTF-16 units, with no count      x0aff hex          z12  that many zero bytes
//   "ab    a u16 count, then the units      =ab   the letters themselves
std::string lay(std::string_view words);

struct Example {
  // In the text format of Protocol Buffers.
  std::string text;
  // For lay().
  std::string words;
};

struct Examples {
  const google::protobuf::Message* prototype;
  std::vector<Example> examples;
};

// At least one of every message, for each connection and direction.
std::vector<Examples> all_examples();

}  // namespace lattice::protocol
