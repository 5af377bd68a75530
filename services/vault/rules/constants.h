#pragma once

#include <algorithm>
#include <cstdint>
#include <initializer_list>
#include <string_view>

// Numbers, names and limits that the game client fixes.
namespace lattice::vault {

namespace node_type {
inline constexpr std::uint32_t kPlayer = 2;
inline constexpr std::uint32_t kAge = 3;
inline constexpr std::uint32_t kFolder = 22;
inline constexpr std::uint32_t kPlayerInfo = 23;
inline constexpr std::uint32_t kSystem = 24;
inline constexpr std::uint32_t kImage = 25;
inline constexpr std::uint32_t kNote = 26;
inline constexpr std::uint32_t kSdl = 27;
inline constexpr std::uint32_t kAgeLink = 28;
inline constexpr std::uint32_t kPlayerList = 30;
inline constexpr std::uint32_t kAgeInfo = 33;
inline constexpr std::uint32_t kAgeList = 34;
inline constexpr std::uint32_t kMarkerGame = 35;
}  // namespace node_type

inline bool is_one_of(std::uint32_t type, std::initializer_list<std::uint32_t> types) {
  return std::ranges::count(types, type) != 0;
}

// A folder's or list's purpose, which is stored in its int32_1.
namespace folder {
inline constexpr int kInbox = 1;
inline constexpr int kBuddies = 2;
inline constexpr int kIgnored = 3;
inline constexpr int kRecent = 4;
inline constexpr int kChronicles = 6;
inline constexpr int kOutfit = 7;
inline constexpr int kSubAges = 9;
inline constexpr int kAllPlayers = 12;
inline constexpr int kJournals = 14;
inline constexpr int kDevices = 15;
inline constexpr int kVisitors = 18;
inline constexpr int kOwners = 19;
inline constexpr int kOwnedAges = 23;
inline constexpr int kVisitableAges = 24;
inline constexpr int kCloset = 25;
inline constexpr int kInvites = 28;
inline constexpr int kGlobalInbox = 30;
inline constexpr int kChildAges = 31;
}  // namespace folder

namespace role {
inline constexpr std::uint32_t kAdmin = 1;
inline constexpr std::uint32_t kTester = 4;
inline constexpr std::uint32_t kBanned = 0x10000;
}  // namespace role

inline constexpr std::uint32_t kBillingPaid = 1;
// The int32_1 of a note that invites to an age.
inline constexpr int kInvitationNote = 4;

// More players on one account would overflow an array in the client.
inline constexpr std::uint32_t kMaxPlayers = 6;
inline constexpr std::size_t kMaxInboxItems = 2048;

inline constexpr std::string_view kCity = "city";
inline constexpr std::string_view kNeighborhood = "Neighborhood";
inline constexpr std::string_view kRelto = "Personal";

// The longest names that the client's messages hold, in UTF-16 units.
inline constexpr std::size_t kMaxNameUnits = 63;
inline constexpr std::size_t kMaxPlayerNameUnits = 39;

}  // namespace lattice::vault
