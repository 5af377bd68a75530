#pragma once

#include "uru/plasma/types.h"

namespace lattice::plasma {

// A value of one of several types. Only the member that `type` picks is on the wire.
struct GenericValue {
  enum class Type : std::uint8_t {
    kInt = 0,
    kFloat = 1,
    kBool = 2,
    kString = 3,
    kChar = 4,
    kAny = 5,
    kUnsigned = 6,
    kDouble = 7,
    kNone = 0xFF
  };

  Type type = Type::kNone;
  std::int32_t as_int = 0;
  float as_float = 0;
  bool as_bool = false;
  std::string as_string;
  std::uint8_t as_char = 0;
  std::uint32_t as_unsigned = 0;
  double as_double = 0;

  static void fields(auto& self, auto& visit) {
    visit("type", self.type);
    if (self.type == Type::kInt) visit("as_int", self.as_int);
    if (self.type == Type::kFloat) visit("as_float", self.as_float);
    if (self.type == Type::kBool) visit("as_bool", self.as_bool);
    if (self.type == Type::kString || self.type == Type::kAny)
      visit("as_string", self.as_string, SafeString{});
    if (self.type == Type::kChar) visit("as_char", self.as_char);
    if (self.type == Type::kUnsigned) visit("as_unsigned", self.as_unsigned);
    if (self.type == Type::kDouble) visit("as_double", self.as_double);
  }
};

struct SharedVariable {
  std::string name;
  GenericValue value;

  static void fields(auto& self, auto& visit) {
    visit("name", self.name, SafeString{});
    visit("value", self.value);
  }
};

// The contents of a net::TestAndSet's payload.
struct SharedState {
  static constexpr std::size_t kMaxVariables = 256;

  std::string name;
  bool server_may_delete = false;
  std::vector<SharedVariable> variables;

  template <class Self>
  static void fields(Self& self, auto& visit) {
    visit("name", self.name, Latin1String{});
    // A flag lies between the count and what it counts, so wire::List does not fit.
    auto count = static_cast<std::uint32_t>(self.variables.size());
    visit("count", count);
    require(visit, count <= kMaxVariables, "too many variables");
    if constexpr (!std::is_const_v<Self>) self.variables.resize(visit.ok() ? count : 0);
    visit("server_may_delete", self.server_may_delete);
    visit("variables", self.variables, Uncounted{});
  }

 private:
  struct Uncounted : wire::List<std::uint32_t> {
    void read(wire::Reader& in, std::vector<SharedVariable>& values) const {
      for (SharedVariable& value : values) element.read(in, value);
    }
    void write(wire::Writer& out, const std::vector<SharedVariable>& values) const {
      for (const SharedVariable& value : values) element.write(out, value);
    }
  };
};

}  // namespace lattice::plasma
