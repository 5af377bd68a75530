#pragma once

#include <string_view>

#include "base/json_writer.h"

namespace lattice::wire {

struct Plain;

// Turns a message's fields into JSON, in wire order.
class Dumper : public JsonWriter {
 public:
  template <class T, class Format = Plain>
  void operator()(std::string_view name, const T& value, const Format& format = {}) {
    key(name);
    format.dump(*this, value);
  }
};

}  // namespace lattice::wire
