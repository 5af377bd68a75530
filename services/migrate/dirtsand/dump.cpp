#include "migrate/dirtsand/dump.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include "base/text.h"
#include "migrate/dirtsand/tables.h"

namespace lattice::dirtsand {
namespace {

constexpr std::size_t kUnknownColumn = SIZE_MAX;

// The names of DIRTSAND's sequences, indexed by Sequence::Of.
constexpr std::array<std::string_view, 4> kSequences = {
    "vault.nodes_idx_seq", "auth.scores_idx_seq", "game.servers_idx_seq", "game.ageseqnumber"};

const Table* table_named(const TableName& name) {
  for (const Table& table : tables()) {
    if (name.schema == table.schema && equals_ignoring_ascii_case(name.name, table.name)) {
      return &table;
    }
  }
  return nullptr;
}

class DumpReader final : public SqlVisitor {
 public:
  DumpReader(Lines& lines, const std::function<void(Record&&)>& take, const Notify& notify)
      : lines_(lines), take_(take), notify_(notify) {}

  void mention(const TableName& name) override {
    if (const Table* table = table_named(name)) rows_.emplace(table, 0);
  }

  void begin(const TableName& name, const std::vector<std::string>& columns) override {
    // A dump of INSERTs calls this for every row.
    if (name == name_ && columns == columns_) return;
    name_ = name;
    columns_ = columns;
    places_.clear();
    table_ = table_named(name);
    if (table_ == nullptr) return;
    rows_.emplace(table_, 0);
    row_.emplace(*table_, lines_, notify_);
    if (!columns.empty()) place_columns();
  }

  void row(std::span<const Field> fields) override {
    if (table_ == nullptr) {
      ++other_rows_[name_];
      return;
    }
    check_database();
    if (places_.empty()) assume_columns(fields.size());
    if (fields.size() != places_.size()) {
      lines_.fail(
          fmt::format("a row of {} has {} values for {} columns; import the dump as "
                      "pg_dump wrote it, since an editor may change its tabs",
                      table_->text(), fields.size(), places_.size()));
    }
    for (std::size_t at = 0; at < fields.size(); ++at) {
      if (places_[at] != kUnknownColumn) row_->fields[places_[at]] = fields[at];
    }
    ++rows_[table_];
    if (table_->name == "Nodes") ends_with_sequence_ = false;
    take_(table_->read(*row_));
  }

  void sequence(const TableName& name, std::int64_t last) override {
    const auto* known = std::ranges::find(kSequences, name.text());
    if (known == kSequences.end() || name.database != database_.value_or(name.database)) return;
    if (last > UINT32_MAX) lines_.fail(name.text() + " is beyond 32 bits; set it back with setval");
    const auto of = static_cast<Sequence::Of>(known - kSequences.begin());
    if (of == Sequence::kNodes) ends_with_sequence_ = true;
    take_(Sequence{of, static_cast<std::uint32_t>(last)});
  }

  void finish(bool closed) {
    // The sequence of nodes is the last of the data, so what is lost after it does not matter.
    if (!closed && !(ends_with_sequence_ && node_rows() > 0)) {
      lines_.fail("pg_dump's closing line is missing, so the file is cut short; make a new dump");
    }
    if (node_rows() == 0) {
      throw Failure::invalid(
          lines_.name() +
          " holds no DIRTSAND vault; dump the database that Db.Database names in "
          "dirtsand.ini, with its data: pg_dump --file dump.sql dirtsand");
    }
    if (!closed) notify_({odd::kDump, "pg_dump's closing line is missing, but all data is there"});
    for (const Table& table : tables()) {
      if (rows_.contains(&table) || table.need == Table::kDropped) continue;
      if (table.need == Table::kRequired) {
        throw Failure::invalid(
            "{} lacks the table {}; dump the whole database, without --table or --schema",
            lines_.name(), table.text());
      }
      notify_(
          {odd::kDump, fmt::format("there is no table {}, as in early versions", table.text())});
    }
    for (const auto& [name, rows] : other_rows_) {
      notify_({odd::kDump,
               fmt::format("the table {}{} is not DIRTSAND's, so its {} rows are left out",
                           name.database.empty() ? "" : name.database + ".", name.text(), rows)});
    }
  }

 private:
  std::uint64_t node_rows() const {
    const auto found = rows_.find(table_named({"", "vault", "nodes"}));
    return found == rows_.end() ? 0 : found->second;
  }

  void check_database() {
    if (!database_) database_ = name_.database;
    if (*database_ == name_.database) return;
    lines_.fail(
        fmt::format("the databases {} and {} both hold a shard; dump only one, with: "
                    "pg_dump --file dump.sql DATABASE",
                    *database_, name_.database));
  }

  void place_columns() {
    const std::vector<std::string_view>& known = table_->columns;
    for (const std::string& name : columns_) {
      const auto found = std::ranges::find_if(known, [&](std::string_view column) {
        return equals_ignoring_ascii_case(column_name(column), name);
      });
      places_.push_back(found == known.end() ? kUnknownColumn : found - known.begin());
      // The other columns of a dropped table repeat what the nodes say.
      if (found != known.end() || table_->need == Table::kDropped) continue;
      const std::string detail =
          fmt::format("the column {} of {} is unknown, and left out", name, table_->text());
      if (reported_.insert(detail).second) notify_({odd::kDump, detail});
    }
    for (std::size_t at = 0; at < known.size(); ++at) {
      if (column_name(known[at]) != known[at] || std::ranges::count(places_, at) != 0) continue;
      lines_.fail(fmt::format("{} has no column {}; bring the database up to DIRTSAND's schema",
                              table_->text(), known[at]));
    }
  }

  // Handles rows that name no columns. Their number of values identifies only today's schema and
  // the one before it.
  void assume_columns(std::size_t count) {
    const std::size_t all = table_->columns.size();
    const std::size_t today = all - table_->columns.back().starts_with('-');
    if (count != today && count != all) {
      lines_.fail(
          fmt::format("the rows of {} name no columns, and are not of today's schema; "
                      "dump again without --inserts, or with --column-inserts",
                      table_->text()));
    }
    for (std::size_t at = 0; at < count; ++at) places_.push_back(at);
  }

  Lines& lines_;
  const std::function<void(Record&&)>& take_;
  const Notify& notify_;

  TableName name_;
  std::vector<std::string> columns_;
  // The table being read, or null if it is not DIRTSAND's.
  const Table* table_ = nullptr;
  // For each of the dump's columns, its place among the table's.
  std::vector<std::size_t> places_;
  std::optional<Row> row_;

  std::optional<std::string> database_;
  std::map<const Table*, std::uint64_t> rows_;
  std::map<TableName, std::uint64_t> other_rows_;
  std::set<std::string> reported_;
  bool ends_with_sequence_ = false;
};

}  // namespace

void read_dump(const std::string& path, const std::function<void(Record&&)>& take,
               const Notify& notify, const ReadProgress& progress) {
  Lines lines(path, progress);
  DumpReader reader(lines, take, notify);
  reader.finish(read_sql(lines, reader));
}

}  // namespace lattice::dirtsand
