#pragma once

#include <functional>
#include <string>
#include <string_view>

// What an import finds that is not as it should be, or that it cannot carry over unchanged.
namespace lattice::dirtsand {

struct OddityKind {
  // The kind's name in reports. It is stable, since operators' programs read it.
  std::string_view name;
  // What the import does about it.
  std::string_view treatment;
};

struct Oddity {
  const OddityKind& kind;
  // The detail may hold players' text, but never a password hash.
  std::string detail;
  // The bytes that are left out, if they are more than `detail` says.
  std::string data;
};

using Notify = std::function<void(const Oddity&)>;

namespace odd {

using Kind = const OddityKind;

inline constexpr Kind kDump{"dump", "the rest of the dump is imported"};
inline constexpr Kind kEncoding{"not_utf8", "read as Windows-1252"};
inline constexpr Kind kSetting{"setting", "check lattice.toml"};
inline constexpr Kind kContent{"content", "cure it before players come"};

inline constexpr Kind kAccount{"account", "kept"};
inline constexpr Kind kPassword{"password", "set a new one with lattice account password"};
inline constexpr Kind kAccountName{"account_name_clash", "the newer account is renamed"};
inline constexpr Kind kPlayer{"player", "kept"};
inline constexpr Kind kPlayerName{"player_name_clash", "both keep their names"};
inline constexpr Kind kLostPlayer{"player_without_node", "left out"};
inline constexpr Kind kDeletedPlayer{"deleted_player", "its nodes are kept, and nobody plays it"};
inline constexpr Kind kOnline{"online_player", "now offline; DIRTSAND may have been running"};

inline constexpr Kind kNode{"node", "kept"};
inline constexpr Kind kHugeNode{"oversized_node", "kept without its blobs"};
inline constexpr Kind kLongText{"oversized_text", "cut"};
inline constexpr Kind kRepaired{"repaired_tree", "what was missing or wrong is put right"};
inline constexpr Kind kDangling{"dangling_reference", "left out"};
inline constexpr Kind kDoubled{"doubled_reference", "the oldest is kept"};
inline constexpr Kind kCycle{"cycle", "its newest reference is left out"};
inline constexpr Kind kAllPlayers{"all_players", "Lattice lists only those who are online"};
inline constexpr Kind kListHolder{"all_players_holder", "loses the list unless made an admin"};
inline constexpr Kind kHugeTree{"oversized_tree", "kept, but clients get only a part of it"};

inline constexpr Kind kScore{"score", "kept"};
inline constexpr Kind kDoubledScore{"doubled_score", "the oldest is kept"};

inline constexpr Kind kInstance{"instance", "kept"};
inline constexpr Kind kDoubledInstance{"doubled_instance", "the oldest is the instance"};
inline constexpr Kind kTreeless{"instance_without_tree", "left out; it starts anew when asked for"};
inline constexpr Kind kUnreadableSdl{"unreadable_sdl", "kept as it is, and not sent by its age"};
inline constexpr Kind kMendedSdl{"mended_sdl", "the string is cut, or the number's variable unset"};
inline constexpr Kind kOverridden{"overridden_sdl", "the newer, shard-wide value counts"};
inline constexpr Kind kUnusedState{"unused_state", "left out"};

}  // namespace odd

}  // namespace lattice::dirtsand
