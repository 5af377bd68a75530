#pragma once

#include <variant>

#include "base/status.h"
#include "uru/plasma/net_bodies.h"

// The messages between a client and a game server.
namespace lattice::plasma {

// The kHas flags say which of the other fields are on the wire.
struct NetHeader {
  static constexpr std::uint32_t kHasTimeSent = 0x1;
  static constexpr std::uint32_t kEchoBackToSender = 0x4;
  static constexpr std::uint32_t kHasContext = 0x80;
  static constexpr std::uint32_t kHasTransaction = 0x200;
  static constexpr std::uint32_t kInitialAgeStateRequest = 0x800;
  static constexpr std::uint32_t kHasPlayer = 0x1000;
  static constexpr std::uint32_t kUseRelevanceRegions = 0x2000;
  static constexpr std::uint32_t kHasAccount = 0x4000;
  static constexpr std::uint32_t kInterAgeRouting = 0x8000;
  static constexpr std::uint32_t kHasVersion = 0x10000;
  static constexpr std::uint32_t kIsSystemMessage = 0x20000;
  static constexpr std::uint32_t kNeedsReliableSend = 0x40000;
  static constexpr std::uint32_t kRouteToAllPlayers = 0x80000;
  static constexpr std::array<std::uint8_t, 2> kVersion = {12, 6};

  std::uint32_t flags = 0;
  std::array<std::uint8_t, 2> version = kVersion;
  UnifiedTime time_sent;
  std::uint32_t context = 0;
  std::uint32_t transaction = 0;
  std::uint32_t player = 0;
  Uuid account;

  static void fields(auto& self, auto& visit) {
    visit("flags", self.flags);
    if (self.flags & kHasVersion) visit("version", self.version);
    require(visit, self.version == kVersion, "the protocol version is not 12.6");
    if (self.flags & kHasTimeSent) visit("time_sent", self.time_sent);
    if (self.flags & kHasContext) visit("context", self.context);
    if (self.flags & kHasTransaction) visit("transaction", self.transaction);
    if (self.flags & kHasPlayer) visit("player", self.player);
    if (self.flags & kHasAccount) visit("account", self.account);
  }
};

using NetBody = std::variant<net::PagingRoom, net::GameStateRequest, net::TestAndSet, net::SdlState,
                             net::SdlStateBroadcast, net::GetSharedState, net::ObjectStateRequest,
                             net::GameMessage, net::DirectedMessage, net::LoadClone, net::Voice,
                             net::ObjectUpdateFilter, net::MembersListRequest, net::GroupOwner,
                             net::MembersList, net::MemberUpdate, net::InitialAgeStateSent,
                             net::ListenListUpdate, net::RelevanceRegions, net::PlayerPage>;

struct NetMessage {
  NetHeader header;
  NetBody body;
};

// The bytes start with the class index and hold exactly one message. Payloads stay packed.
Result<NetMessage> decode_net_message(std::string_view bytes);
std::string encode(const NetMessage& message);
std::string to_json(const NetMessage& message);

std::uint16_t class_index(const NetBody& body);
std::string_view class_name(const NetBody& body);

}  // namespace lattice::plasma
