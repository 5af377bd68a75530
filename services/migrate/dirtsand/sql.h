#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "migrate/dirtsand/lines.h"

// Reads the data in the SQL that pg_dump or pg_dumpall writes, whatever its schema.
namespace lattice::dirtsand {

// A table's full name, in lower case.
struct TableName {
  std::string text() const { return schema.empty() ? name : schema + "." + name; }
  auto operator<=>(const TableName&) const = default;

  // The database is empty unless the dump connects to one.
  std::string database;
  std::string schema;
  std::string name;
};

// A row's value, or nothing for NULL.
using Field = std::optional<std::string_view>;

class SqlVisitor {
 public:
  virtual ~SqlVisitor() = default;

  // Says that the dump holds this table's data, even if that is no rows.
  virtual void mention(const TableName& table) = 0;
  // Names the table of the rows that follow, and their columns in lower case if the dump says them.
  virtual void begin(const TableName& table, const std::vector<std::string>& columns) = 0;
  virtual void row(std::span<const Field> fields) = 0;
  // Reports a sequence, and the last number that it gave out.
  virtual void sequence(const TableName& name, std::int64_t last) = 0;
};

// Throws Failure if the dump ends inside a statement. Returns false if it has pg_dump's opening
// comment and lacks the closing one.
bool read_sql(Lines& lines, SqlVisitor& visitor);

}  // namespace lattice::dirtsand
