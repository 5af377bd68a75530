#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

namespace lattice::wire {

struct Plain;

// Turns fields into one JSON value, in wire order.
class Dumper {
 public:
  Dumper();
  ~Dumper();

  template <class T, class Format = Plain>
  void operator()(std::string_view name, const T& value, const Format& format = {}) {
    key(name);
    format.dump(*this, value);
  }

  // Names the next value of the open object.
  void key(std::string_view name);
  void begin_object();
  void begin_array();
  void end();

  void null();
  void boolean(bool value);
  void integer(std::int64_t value);
  void real(double value);
  // Invalid UTF-8 is read as Latin-1.
  void text(std::string_view value);
  void hex(std::string_view bytes);

  std::string json() const;

 private:
  struct Tree;
  std::unique_ptr<Tree> tree_;
};

}  // namespace lattice::wire
