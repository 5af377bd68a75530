#include "migrate/dirtsand/sql.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "base/text.h"
#include "migrate/dirtsand/tokens.h"

namespace lattice::dirtsand {
namespace {

// PostgreSQL allows a table this many columns.
constexpr std::size_t kMaxColumns = 1600;

// The text between `label` and the next semicolon.
std::string comment_part(std::string_view comment, std::string_view label) {
  const std::size_t at = comment.find(label);
  if (at == std::string_view::npos) return {};
  comment.remove_prefix(at + label.size());
  return ascii_lower(comment.substr(0, comment.find(';')));
}

// Splits a row of a COPY. The fields point into `line`, where they are unescaped in place.
void split_row(std::string& line, std::vector<Field>& fields) {
  fields.clear();
  for (std::size_t start = 0; start <= line.size() && fields.size() <= kMaxColumns;) {
    const std::size_t end = std::min(line.find('\t', start), line.size());
    char* const begin = line.data() + start;
    std::string_view rest(begin, end - start);
    start = end + 1;
    if (rest == "\\N") {
      fields.emplace_back();
    } else if (rest.find('\\') == std::string_view::npos) {
      fields.emplace_back(rest);
    } else {
      char* out = begin;
      while (!rest.empty()) {
        const char letter = rest.front();
        rest.remove_prefix(1);
        *out++ = letter == '\\' ? take_escape(rest) : letter;
      }
      fields.emplace_back(std::string_view(begin, out));
    }
  }
}

class SqlReader {
 public:
  SqlReader(Lines& lines, SqlVisitor& visitor)
      : lines_(lines),
        visitor_(visitor),
        tokens_(lines, [this](std::string_view text) { comment(text); }) {}

  bool read() {
    for (token_ = tokens_.next(); token_.kind != Token::kEnd; token_ = tokens_.next()) {
      if (token_.kind == Token::kCommand) {
        command(token_.text);
        continue;
      }
      if (accept("copy")) {
        copy();
      } else if (accept("insert")) {
        insert();
      } else if (accept("create")) {
        create();
      } else if (accept("set")) {
        set();
      } else if (accept("select")) {
        select();
      }
      skip_statement();
    }
    return open_dumps_ <= 0;
  }

 private:
  // Takes a token of an unfinished statement, so another token must follow.
  Token take() {
    Token taken = std::exchange(token_, tokens_.next());
    if (token_.kind != Token::kEnd) return taken;
    lines_.fail(
        "the file ends inside a statement, so it is cut short or is no SQL; make a new dump with: "
        "pg_dump --file dump.sql dirtsand");
  }

  bool accept(std::string_view word) {
    if (!token_.is(word)) return false;
    take();
    return true;
  }

  // The failure never shows the token, which could be a password hash.
  void expect(std::string_view word) {
    if (accept(word)) return;
    lines_.fail(fmt::format("expected \"{}\" here; import the dump as pg_dump wrote it", word));
  }

  void skip_statement() {
    while (!token_.is(";")) {
      // Taking a COPY's rows for statements would lose them without a word.
      if (token_.is("stdin") || (token_.kind == Token::kCommand && token_.text == ".")) {
        lines_.fail("a statement here is damaged; import the dump as pg_dump wrote it");
      }
      take();
    }
  }

  // Skips to the comma or bracket that ends one item of a list.
  void skip_item() {
    for (int depth = 0; !token_.is(";") && (depth > 0 || !(token_.is(",") || token_.is(")")));) {
      depth += token_.is("(") - token_.is(")");
      take();
    }
  }

  void comment(std::string_view text) {
    if (text == "PostgreSQL database dump") ++open_dumps_;
    if (text == "PostgreSQL database dump complete") --open_dumps_;
    // An empty table leaves nothing else in a dump of INSERTs.
    if (text.starts_with("Data for Name: ")) {
      visitor_.mention({database_, comment_part(text, "Schema: "), comment_part(text, "Name: ")});
    }
  }

  void command(std::string_view text) {
    if (text == ".") lines_.fail("rows end here that no COPY began; make a new dump");
    if (text.starts_with("connect ") || text.starts_with("c ")) {
      database_ = trim(text.substr(text.find(' ')));
    }
  }

  TableName table_name() {
    TableName table{database_, schema_, take().text};
    if (accept(".")) table.schema = std::exchange(table.name, take().text);
    return table;
  }

  // Reads the names from a list of columns, which may also give their types.
  std::vector<std::string> column_names() {
    std::vector<std::string> names;
    if (!accept("(")) return names;
    do {
      if (names.size() == kMaxColumns) lines_.fail("a table has too many columns; make a new dump");
      if (!token_.is("constraint") && !token_.is(")")) names.push_back(token_.text);
      skip_item();
    } while (accept(","));
    expect(")");
    return names;
  }

  void begin_rows() {
    const TableName table = table_name();
    const std::vector<std::string> columns = column_names();
    visitor_.begin(table, columns.empty() ? columns_[table] : columns);
  }

  void copy() {
    begin_rows();
    expect("from");
    if (!accept("stdin") || !token_.is(";")) {
      lines_.fail("this COPY is not of a plain dump; make one with: pg_dump --file dump.sql");
    }
    std::string line;
    std::vector<Field> fields;
    while (lines_.next(line)) {
      // A CR that belongs to a value is escaped, so these are part of the line end.
      while (line.ends_with('\r')) line.pop_back();
      if (line.starts_with("\\.") && trim(line) == "\\.") return;
      if (!lines_.ended()) break;
      if (line.empty()) continue;
      split_row(line, fields);
      visitor_.row(fields);
    }
    lines_.fail("the file ends inside a table, so it is cut short; make a new dump");
  }

  std::optional<std::string> value() {
    const bool bracketed = accept("(");
    const std::string sign = accept("-") ? "-" : "";
    const Token literal = take();
    skip_item();
    if (bracketed) expect(")");
    skip_item();
    if (literal.is("null") || literal.is("default")) return std::nullopt;
    return sign + literal.text;
  }

  void insert() {
    expect("into");
    begin_rows();
    if (accept("default")) return;
    while (!token_.is("values") && !token_.is(";")) take();
    expect("values");
    do {
      std::vector<std::optional<std::string>> values;
      expect("(");
      do {
        values.push_back(value());
      } while (values.size() <= kMaxColumns && accept(","));
      expect(")");
      visitor_.row(std::vector<Field>(values.begin(), values.end()));
    } while (accept(","));
  }

  void create() {
    accept("unlogged");
    if (!accept("table")) return;
    if (accept("if") && accept("not")) expect("exists");
    const TableName table = table_name();
    columns_[table] = column_names();
  }

  void set() {
    const Token name = take();
    if (!accept("=") && !accept("to")) return;
    if (name.is("client_encoding")) lines_.declare_encoding(token_.text);
    if (name.is("search_path")) schema_ = token_.text;
    if (name.is("standard_conforming_strings")) tokens_.set_backslash_escapes(token_.text == "off");
  }

  void select() {
    if (accept("pg_catalog")) expect(".");
    if (!accept("setval")) return;
    expect("(");
    TableName sequence{database_, schema_, ascii_lower(value().value_or(""))};
    std::erase(sequence.name, '"');
    if (const std::size_t dot = sequence.name.find('.'); dot != std::string::npos) {
      sequence.schema = sequence.name.substr(0, dot);
      sequence.name.erase(0, dot + 1);
    }
    expect(",");
    const auto number = parse_decimal<std::int64_t>(value().value_or(""));
    const bool is_next = accept(",") && token_.is("false");
    if (number && *number > 0) visitor_.sequence(sequence, *number - (is_next ? 1 : 0));
  }

  Lines& lines_;
  SqlVisitor& visitor_;
  Tokens tokens_;
  Token token_;
  std::string database_;
  // The schema of names that give none, as in dumps before PostgreSQL 10.
  std::string schema_;
  std::map<TableName, std::vector<std::string>> columns_;
  int open_dumps_ = 0;
};

}  // namespace

bool read_sql(Lines& lines, SqlVisitor& visitor) { return SqlReader(lines, visitor).read(); }

}  // namespace lattice::dirtsand
