#pragma once

#include <concepts>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/status.h"
#include "proto/game_store.pb.h"
#include "proto/vault.pb.h"
#include "store/journal/keys.h"
#include "store/journal/rows.h"
#include "vault/rules/ids.h"

namespace lattice::vault {

// The value of an index row, whose key holds all of its information.
struct NoValue {};

// The id that a key or a stored value ends with.
template <class Id = NodeId>
Id id_in(std::string_view key) {
  return Id(journal::last_key_part<std::uint32_t>(key));
}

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

  // All rows under the given start of a key, in key order.
  std::vector<Row> all(const journal::Rows& rows, const auto&... start) const {
    std::vector<Row> found;
    rows.scan(key_of(start...), [&](std::string_view, std::string_view value) {
      found.push_back(decode(value));
      return true;
    });
    return found;
  }
  // The ids that the first `limit` keys with the given start end with.
  template <class Id = NodeId, class... Start>
  std::vector<Id> ids(const journal::Rows& rows, std::size_t limit, const Start&... start) const {
    std::vector<Id> found;
    rows.scan(key_of(start...), [&](std::string_view key, std::string_view) {
      found.push_back(id_in<Id>(key));
      return found.size() < limit;
    });
    return found;
  }

  // Continues a scan at a whole key that an earlier scan gave.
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
  template <class Tag>
  static std::string key_part(Id<Tag> id) {
    return journal::key_part(id.value());
  }
  // The length prefix keeps one string from matching the start of another.
  static std::string key_part(const std::string& text) {
    return journal::key_part(static_cast<std::uint32_t>(text.size())) + text;
  }

  static std::string encode(const Row& row) {
    if constexpr (std::same_as<Row, NoValue>) {
      return {};
    } else if constexpr (std::same_as<Row, std::string>) {
      return row;
    } else if constexpr (std::unsigned_integral<Row> || std::same_as<Row, PlayerId>) {
      return key_part(row);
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
    } else if constexpr (std::same_as<Row, PlayerId>) {
      row = id_in<PlayerId>(value);
    } else if constexpr (!std::same_as<Row, NoValue>) {
      if (!row.ParseFromArray(value.data(), static_cast<int>(value.size()))) {
        throw Failure::damaged("a row of the vault's table " + std::string(prefix_) +
                               " is damaged; restore the vault from a backup");
      }
    }
    return row;
  }

  std::string_view prefix_;
};

// Every table of the vault. Names in keys are case-folded. No key is the start of another.
namespace table {

using std::string;
using std::uint32_t;
using std::uint64_t;
// The 16 bytes of a UUID. Unlike a Uuid it can be empty, as an unset field is, so that looking up
// "none" cannot find an imported row whose UUID is nil.
using UuidBytes = std::string;

inline constexpr std::string_view kAll = "t/";

inline constexpr Table<pb::ShardRow> kShard("t/shard/");
inline constexpr Table<string> kCatalog("t/catalog/");
// Every descriptor version that the shard has ever loaded, in the form in which it last ran.
inline constexpr Table<string> kPublished("t/published/");
// By descriptor name, and a number that grows with each change.
inline constexpr Table<pb::FormerDescriptorRow, string, uint32_t> kFormerDescriptors("t/former/");
// The last number given out, by the name of its sequence.
inline constexpr Table<uint64_t, string> kSequences("t/sequence/");
inline constexpr Table<pb::WorkerRow, string> kWorkers("t/worker/");
// By worker name and instance.
inline constexpr Table<NoValue, string, UuidBytes> kPlacements("t/placement/");
inline constexpr Table<pb::MoveRow, UuidBytes> kMoves("t/move/");

inline constexpr Table<pb::AccountRow, UuidBytes> kAccounts("t/account/");
inline constexpr Table<UuidBytes, string> kAccountByName("t/account_name/");
// Dormant accounts, by activation key.
inline constexpr Table<UuidBytes, UuidBytes> kActivations("t/activation/");
// By account: the time in microseconds at which its growth bucket is empty. See growth.h.
inline constexpr Table<uint64_t, UuidBytes> kGrowthPaidAt("t/growth/");
inline constexpr Table<pb::PlayerRow, PlayerId> kPlayers("t/player/");
inline constexpr Table<PlayerId, string> kPlayerByName("t/player_name/");
// Imported admins' players, who are not given the list of all players. DIRTSAND gives that list
// only to players whom its operator names, and those have it already.
inline constexpr Table<NoValue, PlayerId> kWithoutAllPlayers("t/without_all_players/");

inline constexpr Table<pb::SessionRow, SessionId> kSessions("t/session/");
// By the gateway and number of the auth connection.
inline constexpr Table<SessionId, string, uint64_t> kSessionByConnection("t/connection/");
inline constexpr Table<pb::ReplicaRow, SessionId, NodeId> kReplicas("t/replica/");
// The backlog of suspended sessions, numbered by the sequence kBacklogSequence.
inline constexpr Table<pb::MissedRow, uint64_t> kBacklog("t/missed/");
// Recently kicked sessions, by the digest of their token.
inline constexpr Table<pb::KickedRow, string> kKicked("t/kicked/");

inline constexpr Table<pb::Node, NodeId> kNodes("t/node/");
inline constexpr Table<pb::NodeAccessRow, NodeId> kNodeAccess("t/standing/");
// References by parent and child, and their index by child and parent.
inline constexpr Table<pb::RefRow, NodeId, NodeId> kRefs("t/ref/");
inline constexpr Table<NoValue, NodeId, NodeId> kParents("t/parent/");
// By search term, node type and node.
inline constexpr Table<NoValue, string, uint32_t, NodeId> kNodesByTerm("t/term/");

inline constexpr Table<pb::InstanceRow, UuidBytes> kInstances("t/instance/");
inline constexpr Table<UuidBytes, uint32_t> kInstanceByMcp("t/mcp/");
// By parent instance and age.
inline constexpr Table<UuidBytes, UuidBytes, string> kChildInstances("t/child_instance/");
// By age: the shard's own instance of it, for when the settings name none.
inline constexpr Table<UuidBytes, string> kShardInstances("t/shard_instance/");
// Public AgeInfo nodes by age, time and node. The last two are inverted, to list the newest first.
inline constexpr Table<NoValue, string, uint32_t, uint32_t> kPublicInstances("t/public/");
// Assigned neighborhoods that may have room, by Age node.
inline constexpr Table<UuidBytes, NodeId> kVacancies("t/vacancy/");
// By guest and Age node.
inline constexpr Table<NoValue, PlayerId, NodeId> kInvitations("t/invitation/");
inline constexpr Table<pb::ShardValues, string> kShardValues("t/shard_values/");
// Instances that an import put on a worker, and that nobody has asked for since. They are opened on
// demand, since opening all of them at the first start would load them all.
inline constexpr Table<NoValue, UuidBytes> kUnopened("t/unopened/");

inline constexpr Table<pb::ScoreRow, uint32_t> kScores("t/score/");
// By owner and game.
inline constexpr Table<uint32_t, NodeId, string> kScoreByOwner("t/score_owner/");
// By game, 1 for best first or 0 for worst first, place in that order, and score.
inline constexpr Table<NoValue, string, uint32_t, uint32_t, uint32_t> kScoresInOrder(
    "t/score_order/");

inline constexpr Table<pb::MarkerGameRow, UuidBytes> kMarkerGames("t/marker_game/");
// By game and marker number.
inline constexpr Table<pb::MarkerRow, UuidBytes, uint32_t> kMarkers("t/marker/");
inline constexpr Table<pb::CapturesRow, UuidBytes, PlayerId> kCaptures("t/captures/");
// Two indexes by player and game. The game is also the value.
inline constexpr Table<UuidBytes, PlayerId, UuidBytes> kMarkerGamesMade("t/marker_game_made/");
inline constexpr Table<UuidBytes, PlayerId, UuidBytes> kMarkerGamesPlayed("t/marker_game_played/");

}  // namespace table

}  // namespace lattice::vault
