#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>

// What rules see of a store: rows to read, and changes to collect.
namespace lattice::journal {

// Rows in key order.
class Rows {
 public:
  // Returns whether to go on.
  using Visitor = std::function<bool(std::string_view key, std::string_view value)>;

  virtual ~Rows() = default;

  virtual std::optional<std::string> get(std::string_view key) const = 0;

  // Visits the rows whose key starts with `prefix` and is not less than `from`.
  virtual void scan_from(std::string_view prefix, std::string_view from,
                         const Visitor& visit) const = 0;

  void scan(std::string_view prefix, const Visitor& visit) const {
    scan_from(prefix, prefix, visit);
  }
};

// Scans `base` with an overlay of changed rows, in key order. A changed row hides the base's row of
// the same key. `next_change()` points to the overlay's next key, or is null after its last.
// `visit_change()` steps past that key, visits its row unless that is erased, and returns whether
// to go on.
void scan_merged(const Rows& base, std::string_view prefix, std::string_view from,
                 const Rows::Visitor& visit, const auto& next_change, const auto& visit_change) {
  bool going = true;
  base.scan_from(prefix, from, [&](std::string_view key, std::string_view value) {
    while (going && next_change() && *next_change() < key) going = visit_change();
    if (going) going = next_change() && *next_change() == key ? visit_change() : visit(key, value);
    return going;
  });
  while (going && next_change()) going = visit_change();
}

// New values by key. No value erases the row.
using Batch = std::map<std::string, std::optional<std::string>, std::less<>>;

// Changes that are not written yet, seen over the rows that they will change.
class Transaction : public Rows {
 public:
  explicit Transaction(const Rows& base) : base_(base) {}

  void put(std::string key, std::string value) { changes_[std::move(key)] = std::move(value); }
  void erase(std::string key) { changes_[std::move(key)] = std::nullopt; }
  const Batch& changes() const { return changes_; }

  std::optional<std::string> get(std::string_view key) const override;
  // The visitor must not change this transaction.
  void scan_from(std::string_view prefix, std::string_view from,
                 const Visitor& visit) const override;

 private:
  const Rows& base_;
  Batch changes_;
};

}  // namespace lattice::journal
