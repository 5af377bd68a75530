#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <vector>

#include "base/json_writer.h"
#include "base/uuid.h"
#include "uru/wire/reader.h"
#include "uru/wire/writer.h"

// A structure lists its fields once, in wire order, and that list drives reading, writing and
// dumping. `self` is const except when reading:
//
//   static void fields(auto& self, auto& visit) {
//     visit("flags", self.flags);
//     if (self.flags & kHasName) visit("name", self.name, Sized<std::uint16_t>{});
//   }
//
// The third argument is a format: any type with read, write and dump members like those below.
namespace lattice::wire {

// Turns a message's fields into JSON, in wire order.
class Dumper : public JsonWriter {
 public:
  template <class T, class Format = Plain>
  void operator()(std::string_view name, const T& value, const Format& format = {}) {
    key(name);
    format.dump(*this, value);
  }
};

template <class T>
concept HasFields = requires(T& value, Reader& in) { T::fields(value, in); };

// The default format: numbers, enums, one-byte bools, UUIDs, std::arrays and structs with fields.
struct Plain {
  template <class T>
  void read(Reader& in, T& value) const {
    if constexpr (std::is_same_v<T, bool>) {
      value = in.number<std::uint8_t>() != 0;
    } else if constexpr (std::is_arithmetic_v<T> || std::is_enum_v<T>) {
      value = in.number<T>();
    } else if constexpr (std::is_same_v<T, Uuid>) {
      value = Uuid::from_bytes(in.take(Uuid::kSize));
    } else if constexpr (HasFields<T>) {
      T::fields(value, in);
    } else {
      static_assert(std::tuple_size_v<T> > 0);
      for (auto& element : value) read(in, element);
    }
  }

  template <class T>
  void write(Writer& out, const T& value) const {
    if constexpr (std::is_arithmetic_v<T> || std::is_enum_v<T>) {
      out.number(value);
    } else if constexpr (std::is_same_v<T, Uuid>) {
      out.bytes(value.bytes());
    } else if constexpr (HasFields<T>) {
      T::fields(value, out);
    } else {
      for (const auto& element : value) write(out, element);
    }
  }

  template <class T>
  void dump(Dumper& out, const T& value) const {
    if constexpr (std::is_same_v<T, bool>) {
      out.boolean(value);
    } else if constexpr (std::is_floating_point_v<T>) {
      out.real(value);
    } else if constexpr (std::is_integral_v<T> || std::is_enum_v<T>) {
      out.integer(static_cast<std::int64_t>(value));
    } else if constexpr (std::is_same_v<T, Uuid>) {
      out.text(value.text());
    } else if constexpr (HasFields<T>) {
      out.begin_object();
      T::fields(value, out);
      out.end();
    } else {
      out.begin_array();
      for (const auto& element : value) dump(out, element);
      out.end();
    }
  }
};

// A byte count, then that many bytes.
template <class Count>
struct Sized {
  std::size_t max = std::numeric_limits<Count>::max();

  void read(Reader& in, std::string& value) const { value = in.take(in.count<Count>(max)); }
  void write(Writer& out, std::string_view value) const {
    out.count<Count>(value.size());
    out.bytes(value);
  }
  void dump(Dumper& out, const std::string& value) const { out.hex(value); }
};

// An element count, then the elements.
template <class Count, class Element = Plain>
struct List {
  std::size_t max = std::numeric_limits<Count>::max();
  Element element{};

  template <class T>
  void read(Reader& in, std::vector<T>& values) const {
    values.clear();
    // Grown as elements arrive, so that a false count cannot claim memory.
    for (std::size_t left = in.count<Count>(max); left > 0 && in.ok(); --left) {
      element.read(in, values.emplace_back());
    }
  }
  template <class T>
  void write(Writer& out, const std::vector<T>& values) const {
    out.count<Count>(values.size());
    for (const T& value : values) element.write(out, value);
  }
  template <class T>
  void dump(Dumper& out, const std::vector<T>& values) const {
    out.begin_array();
    for (const T& value : values) element.dump(out, value);
    out.end();
  }
};

// A presence byte, then the value if it is present.
template <class Element = Plain>
struct Maybe {
  Element element{};

  template <class T>
  void read(Reader& in, std::optional<T>& value) const {
    value.reset();
    if (in.number<std::uint8_t>() != 0) element.read(in, value.emplace());
  }
  template <class T>
  void write(Writer& out, const std::optional<T>& value) const {
    out.number(value.has_value());
    if (value) element.write(out, *value);
  }
  template <class T>
  void dump(Dumper& out, const std::optional<T>& value) const {
    value ? element.dump(out, *value) : out.null();
  }
};

// Reads a value that must fill `bytes` exactly.
template <class T, class Format = Plain>
Result<T> decode(std::string_view bytes, const Format& format = {}) {
  Reader in(bytes);
  T value{};
  format.read(in, value);
  in.expect_end();
  return in.result(std::move(value));
}

template <class T, class Format = Plain>
std::string encode(const T& value, const Format& format = {}) {
  std::string bytes;
  Writer out(bytes);
  format.write(out, value);
  return bytes;
}

template <class T, class Format = Plain>
std::string to_json(const T& value, const Format& format = {}) {
  Dumper out;
  format.dump(out, value);
  return out.json();
}

}  // namespace lattice::wire
