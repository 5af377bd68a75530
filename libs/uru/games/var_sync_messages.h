#pragma once

#include "uru/games/message.h"

// Named values that all members see, by which the quabs run.
namespace lattice::games::var_sync {

inline const Uuid kTypeId = Uuid::parse("475c2e9b-a245-4106-a047-9b25d41ff333").value();

struct StringValue {
  std::uint32_t variable = 0;
  std::string value;

  static void fields(auto& self, auto& visit) {
    visit("variable", self.variable);
    visit("value", self.value, Text{});
  }
};

struct NumberValue {
  std::uint32_t variable = 0;
  double value = 0;

  static void fields(auto& self, auto& visit) {
    visit("variable", self.variable);
    visit("value", self.value);
  }
};

using SetString = Labelled<3, "SetString", StringValue>;
using SetNumber = Labelled<4, "SetNumber", NumberValue>;
using RequestAll = Labelled<5, "RequestAll">;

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

using StringChanged = Labelled<4, "StringChanged", StringValue>;
using NumberChanged = Labelled<5, "NumberChanged", NumberValue>;
using AllSent = Labelled<6, "AllSent">;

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
