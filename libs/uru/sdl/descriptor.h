#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

// Descriptors: the schemas, written in .sdl files, that say which variables a state has.
namespace lattice::sdl {

// The client refuses longer lists of simple values.
inline constexpr std::size_t kMaxValues = 9998;
// Counts and indices in a variable-length list of records take one byte.
inline constexpr std::size_t kMaxListedRecords = 255;
inline constexpr std::size_t kMaxVariables = 4096;
inline constexpr int kMaxNesting = 8;

// What the components of a value are made of.
enum class Atom : std::uint8_t {
  kBool,
  kByte,
  kShort,
  kInt,
  kFloat,
  kDouble,
  kTime,
  kString,
  kKey,
  kCreatable,
  kTimeOfDay,
};

// One of the language's simple types. Each exists once, so addresses can be compared.
struct Type {
  std::string_view name;
  Atom atom;
  std::size_t components;
  // Bytes in one component; 0 for keys, creatables and the time of day.
  std::size_t atom_size;

  bool is_color() const { return name.starts_with("RGB"); }
};

// Finds a type, or null, by any spelling that the client takes and in any letter case.
const Type* find_type(std::string_view name);

struct Descriptor;

struct Variable {
  std::string name;
  // The fixed number of elements, or 0 for a list of any length.
  std::size_t count = 0;
  // Exactly one of `type` and `nested` is set.
  const Type* type = nullptr;
  const Descriptor* nested = nullptr;
  // The default as the file writes it, or empty if it gives none.
  std::string default_text;
  // The default of one element, in wire form.
  std::string default_element;

  bool is_list() const { return count == 0; }
  // The part of its VAR line that follows the type, such as "open[1] DEFAULT=0".
  std::string declarator() const;
};

// One version of one kind of record. Blobs number simple and nested variables separately.
struct Descriptor {
  std::string name;
  std::uint16_t version = 0;
  std::vector<Variable> simple;
  std::vector<Variable> nested;
  // How many levels of records lie below this one.
  int nesting = 0;
  // The encoded header of a blob that names no object.
  std::string header;

  // Its part of a catalog's text.
  std::string text() const;
};

// Finds the first variable of that name in any letter case, or null.
const Variable* find_variable(const std::vector<Variable>& variables, std::string_view name);

}  // namespace lattice::sdl
