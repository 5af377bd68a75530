#pragma once

#include <concepts>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "base/status.h"
#include "proto/vault.pb.h"
#include "store/journal/keys.h"
#include "store/journal/rows.h"

namespace lattice::vault {

// The value of a row whose key says everything.
struct Mark {};

// Rows of one type, under keys made of ids, numbers and strings.
template <class Row, class... Key>
class Table {
 public:
  // Is given the whole key and the row, and returns whether the scan goes on.
  using Visitor = std::function<bool(std::string_view key, const Row& row)>;

  constexpr explicit Table(std::string_view prefix) : prefix_(prefix) {}

  std::optional<Row> find(const journal::Rows& rows, const Key&... key) const {
    const auto value = rows.get(key_of(key...));
    return value ? std::optional(decode(*value)) : std::nullopt;
  }
  // A row that is missing reads as empty.
  Row get(const journal::Rows& rows, const Key&... key) const {
    return find(rows, key...).value_or(Row());
  }
  bool has(const journal::Rows& rows, const Key&... key) const {
    return rows.get(key_of(key...)).has_value();
  }
  void put(journal::Transaction& rows, const Key&... key, const Row& row) const {
    rows.put(key_of(key...), encode(row));
  }
  void erase(journal::Transaction& rows, const Key&... key) const { rows.erase(key_of(key...)); }

  // Visits the rows whose key begins with the given parts, which must have the key's own types.
  template <class... Start>
  void scan(const journal::Rows& rows, const Visitor& visit, const Start&... start) const {
    rows.scan(key_of(start...), [&](std::string_view key, std::string_view value) {
      return visit(key, decode(value));
    });
  }

  // Goes on from a whole key that an earlier scan gave.
  void scan_from(const journal::Rows& rows, std::string_view from, const Visitor& visit) const {
    rows.scan_from(prefix_, from, [&](std::string_view key, std::string_view value) {
      return visit(key, decode(value));
    });
  }

  std::string_view prefix() const { return prefix_; }
  template <class... Part>
  std::string key_of(const Part&... parts) const {
    return (std::string(prefix_) + ... + key_part(parts));
  }

 private:
  static std::string key_part(std::unsigned_integral auto number) {
    return journal::key_part(number);
  }
  // The length keeps one string from matching the start of another.
  static std::string key_part(const std::string& text) {
    return journal::key_part(static_cast<std::uint32_t>(text.size())) + text;
  }

  static std::string encode(const Row& row) {
    if constexpr (std::same_as<Row, Mark>) {
      return {};
    } else if constexpr (std::same_as<Row, std::string>) {
      return row;
    } else if constexpr (std::unsigned_integral<Row>) {
      return journal::key_part(row);
    } else {
      return row.SerializeAsString();
    }
  }

  Row decode(std::string_view value) const {
    Row row{};
    if constexpr (std::same_as<Row, std::string>) {
      row = value;
    } else if constexpr (std::unsigned_integral<Row>) {
      row = journal::last_key_part<Row>(value);
    } else if constexpr (!std::same_as<Row, Mark>) {
      if (!row.ParseFromArray(value.data(), static_cast<int>(value.size()))) {
        throw Failure("a row of the vault's table " + std::string(prefix_) +
                      " is damaged; restore the vault from a backup");
      }
    }
    return row;
  }

  std::string_view prefix_;
};

// The node or score that an index key ends with.
inline std::uint32_t id_in(std::string_view key) {
  return journal::last_key_part<std::uint32_t>(key);
}

// Every table of the vault. Names in keys are case-folded, and UUIDs are their 16 bytes. No key
// is the start of another.
namespace table {

using std::string;
using std::uint32_t;
using std::uint64_t;

inline constexpr std::string_view kAll = "t/";

inline constexpr Table<pb::ShardRow> kShard("t/shard/");
inline constexpr Table<string> kCatalog("t/catalog/");
// Every descriptor version that the shard has ever loaded, in the form in which it first came.
inline constexpr Table<string> kPublished("t/published/");
// The last number given out, by the name of its sequence.
inline constexpr Table<uint64_t, string> kSequences("t/sequence/");
inline constexpr Table<pb::WorkerRow, string> kWorkers("t/worker/");
// By worker and instance.
inline constexpr Table<Mark, string, string> kPlacements("t/placement/");
inline constexpr Table<pb::MoveRow, string> kMoves("t/move/");

inline constexpr Table<pb::AccountRow, string> kAccounts("t/account/");
inline constexpr Table<string, string> kAccountByName("t/account_name/");
// Dormant accounts, by activation key.
inline constexpr Table<string, string> kActivations("t/activation/");
inline constexpr Table<pb::PlayerRow, uint32_t> kPlayers("t/player/");
inline constexpr Table<uint32_t, string> kPlayerByName("t/player_name/");

inline constexpr Table<pb::SessionRow, uint64_t> kSessions("t/session/");
// By the gateway and number of the auth connection.
inline constexpr Table<uint64_t, string, uint64_t> kSessionByConnection("t/connection/");
// By session and SDL node.
inline constexpr Table<pb::ReplicaRow, uint64_t, uint32_t> kReplicas("t/replica/");
// Numbered by the sequence kMissedSequence.
inline constexpr Table<pb::MissedRow, uint64_t> kMissed("t/missed/");

inline constexpr Table<pb::Node, uint32_t> kNodes("t/node/");
inline constexpr Table<pb::NodeAccessRow, uint32_t> kNodeAccess("t/standing/");
// By parent and child, and by child and parent.
inline constexpr Table<pb::RefRow, uint32_t, uint32_t> kRefs("t/ref/");
inline constexpr Table<Mark, uint32_t, uint32_t> kParents("t/parent/");
// By search term, node type and node.
inline constexpr Table<Mark, string, uint32_t, uint32_t> kNodesByTerm("t/term/");

inline constexpr Table<pb::InstanceRow, string> kInstances("t/instance/");
inline constexpr Table<string, uint32_t> kInstanceByMcp("t/mcp/");
// By parent instance and age.
inline constexpr Table<string, string, string> kChildInstances("t/child_instance/");
// The shard's own instance of an age, where the settings name none.
inline constexpr Table<string, string> kShardInstances("t/shard_instance/");
// AgeInfo nodes by age, then newest first: time and node are stored inverted.
inline constexpr Table<Mark, string, uint32_t, uint32_t> kPublicInstances("t/public/");
// Assigned neighborhoods that may have room, by Age node.
inline constexpr Table<string, uint32_t> kVacancies("t/vacancy/");
// By guest and Age node.
inline constexpr Table<Mark, uint32_t, uint32_t> kInvitations("t/invitation/");
inline constexpr Table<pb::ShardValues, string> kShardValues("t/shard_values/");

inline constexpr Table<pb::ScoreRow, uint32_t> kScores("t/score/");
// By owner and game.
inline constexpr Table<uint32_t, uint32_t, string> kScoreByOwner("t/score_owner/");
// By game, 1 for best first or 0 for worst first, place in that order, and score.
inline constexpr Table<Mark, string, uint32_t, uint32_t, uint32_t> kScoresInOrder("t/score_order/");

}  // namespace table

}  // namespace lattice::vault
