#pragma once

#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

namespace lattice::wire {

struct Plain;

// Appends fields to a buffer.
class Writer {
 public:
  explicit Writer(std::string& out) : out_(out) {}

  template <class T, class Format = Plain>
  void operator()(std::string_view /*name*/, const T& value, const Format& format = {}) {
    format.write(*this, value);
  }

  void bytes(std::string_view data) { out_.append(data); }

  template <class Number>
  void number(Number value) {
    out_.append(reinterpret_cast<const char*>(&value), sizeof value);
  }

  // A length that does not fit is the caller's bug; writing it would desynchronize the peer.
  template <class Count>
  void count(std::size_t value) {
    if (!std::in_range<Count>(value)) throw std::length_error("too long for its length field");
    number(static_cast<Count>(value));
  }

 private:
  std::string& out_;
};

}  // namespace lattice::wire
