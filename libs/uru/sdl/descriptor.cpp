#include "uru/sdl/descriptor.h"

#include <fmt/core.h>

#include <array>

#include "base/text.h"

namespace lattice::sdl {

constexpr std::array<Type, 18> kTypes = {{
    {"BOOL", Atom::kBool, 1, 1},
    {"BYTE", Atom::kByte, 1, 1},
    {"SHORT", Atom::kShort, 1, 2},
    {"INT", Atom::kInt, 1, 4},
    {"FLOAT", Atom::kFloat, 1, 4},
    {"DOUBLE", Atom::kDouble, 1, 8},
    {"TIME", Atom::kTime, 1, 8},
    {"STRING32", Atom::kString, 1, 32},
    {"PLKEY", Atom::kKey, 1, 0},
    {"CREATABLE", Atom::kCreatable, 1, 0},
    {"AGETIMEOFDAY", Atom::kTimeOfDay, 1, 0},
    {"VECTOR3", Atom::kFloat, 3, 4},
    {"POINT3", Atom::kFloat, 3, 4},
    {"QUATERNION", Atom::kFloat, 4, 4},
    {"RGB", Atom::kFloat, 3, 4},
    {"RGBA", Atom::kFloat, 4, 4},
    {"RGB8", Atom::kByte, 3, 1},
    {"RGBA8", Atom::kByte, 4, 1},
}};

const Type* find_type(std::string_view name) {
  if (equals_ignoring_ascii_case(name, "MESSAGE")) name = "CREATABLE";
  if (equals_ignoring_ascii_case(name.substr(0, 4), "QUAT")) name = "QUATERNION";
  for (const Type& type : kTypes) {
    if (equals_ignoring_ascii_case(type.name, name)) return &type;
  }
  return nullptr;
}

std::string Variable::declarator() const {
  return fmt::format("{}[{}]{}{}", name, is_list() ? "" : std::to_string(count),
                     default_text.empty() ? "" : " DEFAULT=", default_text);
}

std::string Descriptor::text() const {
  std::string text = fmt::format("STATEDESC {}\n{{\n  VERSION {}\n", name, version);
  for (const Variable& one : simple) {
    text += fmt::format("  VAR {} {}\n", one.type->name, one.declarator());
  }
  for (const Variable& one : nested) {
    text +=
        fmt::format("  VAR ${}@{} {}\n", one.nested->name, one.nested->version, one.declarator());
  }
  return text + "}\n";
}

const Variable* find_variable(const std::vector<Variable>& variables, std::string_view name) {
  for (const Variable& variable : variables) {
    if (equals_ignoring_ascii_case(variable.name, name)) return &variable;
  }
  return nullptr;
}

}  // namespace lattice::sdl
