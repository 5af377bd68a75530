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

struct Table {
  enum Need { kRequired, kAddedLater, kDropped };

  std::string text() const { return std::string(schema) + "." + std::string(name); }

  std::string_view schema;
  std::string_view name;
  Need need;
  // In the order of today's schema. One that starts with '?' may be missing, and one with '-' too,
  // since today's schema has dropped it.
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

  // NULL gives 0, false, nil or nothing.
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

// Without its '?' or '-'.
std::string_view column_name(std::string_view column);

}  // namespace lattice::dirtsand
