#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "migrate/dirtsand/lines.h"

// The data in a plain pg_dump or pg_dumpall, whichever database it is of.
namespace lattice::dirtsand {

// In lower case.
struct TableName {
  std::string text() const { return schema.empty() ? name : schema + "." + name; }
  auto operator<=>(const TableName&) const = default;

  // Empty unless the script connects to one.
  std::string database;
  std::string schema;
  std::string name;
};

// None for NULL.
using Field = std::optional<std::string_view>;

class ScriptVisitor {
 public:
  virtual ~ScriptVisitor() = default;

  // The dump has this table's data, which may be no rows.
  virtual void mention(const TableName& table) = 0;
  // For the rows that follow. The columns are in lower case, and none if the dump does not say.
  virtual void begin(const TableName& table, const std::vector<std::string>& columns) = 0;
  virtual void row(std::span<const Field> fields) = 0;
  // `last` is the last number that it gave out.
  virtual void sequence(const TableName& name, std::int64_t last) = 0;
};

// Throws Failure if the script ends inside a statement. Returns false if it has pg_dump's opening
// comment and lacks the closing one.
bool read_script(Lines& lines, ScriptVisitor& visitor);

}  // namespace lattice::dirtsand
