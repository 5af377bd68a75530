#pragma once

#include "uru/games/message.h"

// Named values that all members see, by which the quabs run.
namespace lattice::games::var_sync {

inline const Uuid kTypeId = Uuid::parse("475c2e9b-a245-4106-a047-9b25d41ff333").value();

struct SetString {
  static constexpr Label kLabel{3, "SetString"};
  std::uint32_t variable = 0;
  std::string value;

  static void fields(auto& self, auto& visit) {
    visit("variable", self.variable);
    visit("value", self.value, Text{});
  }
};

struct SetNumber {
  static constexpr Label kLabel{4, "SetNumber"};
  std::uint32_t variable = 0;
  double value = 0;

  static void fields(auto& self, auto& visit) {
    visit("variable", self.variable);
    visit("value", self.value);
  }
};

struct RequestAll : NoFields {
  static constexpr Label kLabel{5, "RequestAll"};
};

struct CreateString {
  static constexpr Label kLabel{6, "CreateString"};
  std::string name;
  std::string value;

  static void fields(auto& self, auto& visit) {
    visit("name", self.name, Text{});
    visit("value", self.value, Text{});
  }
};

struct CreateNumber {
  static constexpr Label kLabel{7, "CreateNumber"};
  std::string name;
  double value = 0;

  static void fields(auto& self, auto& visit) {
    visit("name", self.name, Text{});
    visit("value", self.value);
  }
};

using Request = std::variant<SetString, SetNumber, RequestAll, CreateString, CreateNumber>;

struct StringChanged {
  static constexpr Label kLabel{4, "StringChanged"};
  std::uint32_t variable = 0;
  std::string value;

  static void fields(auto& self, auto& visit) {
    visit("variable", self.variable);
    visit("value", self.value, Text{});
  }
};

struct NumberChanged {
  static constexpr Label kLabel{5, "NumberChanged"};
  std::uint32_t variable = 0;
  double value = 0;

  static void fields(auto& self, auto& visit) {
    visit("variable", self.variable);
    visit("value", self.value);
  }
};

struct AllSent : NoFields {
  static constexpr Label kLabel{6, "AllSent"};
};

struct StringCreated {
  static constexpr Label kLabel{7, "StringCreated"};
  std::string name;
  std::uint32_t variable = 0;
  std::string value;

  static void fields(auto& self, auto& visit) {
    visit("name", self.name, Text{});
    visit("variable", self.variable);
    visit("value", self.value, Text{});
  }
};

struct NumberCreated {
  static constexpr Label kLabel{8, "NumberCreated"};
  std::string name;
  std::uint32_t variable = 0;
  double value = 0;

  static void fields(auto& self, auto& visit) {
    visit("name", self.name, Text{});
    visit("variable", self.variable);
    visit("value", self.value);
  }
};

using Notice = std::variant<StringChanged, NumberChanged, AllSent, StringCreated, NumberCreated>;

}  // namespace lattice::games::var_sync
