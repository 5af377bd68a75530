#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

namespace lattice {

// Builds one JSON value, with members in the order of writing. All JSON is made with this or from a
// Protocol Buffers message, never by joining strings. It keeps nlohmann's header out of other
// files.
class JsonWriter {
 public:
  JsonWriter();
  ~JsonWriter();

  // Names the next value of the open object.
  JsonWriter& key(std::string_view name);
  void begin_object();
  void begin_array();
  void end();

  void null();
  void boolean(bool value);
  void integer(std::int64_t value);
  void real(double value);
  // Invalid UTF-8 is read as Latin-1, which the game's 8-bit text may be.
  void text(std::string_view value);
  void hex(std::string_view bytes);
  // Adds a value that is JSON already.
  void embed(std::string_view json);

  std::string json() const;

 private:
  struct Tree;
  std::unique_ptr<Tree> tree_;
};

std::string json_string(std::string_view text);

}  // namespace lattice
