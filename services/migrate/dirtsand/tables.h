#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "migrate/dirtsand/oddities.h"
#include "migrate/dirtsand/records.h"
#include "migrate/dirtsand/sql.h"

namespace lattice::dirtsand {

class Row;

// One of DIRTSAND's tables, and how to read its rows.
struct Table {
  enum Need { kRequired, kAddedLater, kDropped };

  std::string text() const { return std::string(schema) + "." + std::string(name); }

  std::string_view schema;
  std::string_view name;
  Need need;
  // The columns, in the order of today's schema. A dump may lack one that starts with '?', and one
  // that starts with '-', which today's schema has dropped.
  std::vector<std::string_view> columns;
  Record (*read)(const Row& row);
};

std::span<const Table> tables();

// The fields of one row, in the order of Table::columns. A value that its column cannot hold is a
// Failure.
class Row {
 public:
  Row(const Table& table, const Lines& lines, const Notify& notify)
      : fields(table.columns.size()), table_(table), lines_(lines), notify_(notify) {}

  // These read a column's value. NULL gives 0, false, nil or an empty string.
  std::uint32_t number(std::size_t column) const;
  bool flag(std::size_t column) const;
  Uuid uuid(std::size_t column) const;
  std::string text(std::size_t column) const;
  std::string blob(std::size_t column) const;

  std::vector<Field> fields;

 private:
  std::string place(std::size_t column) const;
  [[noreturn]] void refuse(std::size_t column, std::string_view wanted) const;

  const Table& table_;
  const Lines& lines_;
  const Notify& notify_;
};

// The name of an entry of Table::columns, without its '?' or '-'.
std::string_view column_name(std::string_view column);

}  // namespace lattice::dirtsand
