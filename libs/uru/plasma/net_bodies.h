#pragma once

#include "base/uuid.h"
#include "uru/plasma/payload.h"
#include "uru/plasma/types.h"

// What follows the header in each class of net message.
namespace lattice::plasma::net {

constexpr std::size_t kMaxRooms = 4096;
constexpr std::size_t kMaxGroups = 4096;

// The KI numbers of the players that a message is for.
using Receivers = std::vector<std::uint32_t>;

// A format for a message's last field. The client writes every receiver, but only the low byte of
// their count, so the end of the message tells the rest.
struct ReceiversFormat : wire::List<std::uint8_t> {
  static constexpr int kMaxReadable = 255;
  static constexpr std::size_t kMaxSize = 2047;

  void read(wire::Reader& in, Receivers& values) const {
    constexpr std::size_t kCountWrap = kMaxReadable + 1;
    List::read(in, values);
    while (in.ok() && in.remaining() >= kCountWrap * sizeof(std::uint32_t)) {
      if (values.size() + kCountWrap > kMaxSize) return in.fail("it lists more than 2047 players");
      for (std::size_t left = kCountWrap; left > 0; --left) element.read(in, values.emplace_back());
    }
  }
  void write(wire::Writer& out, const Receivers& values) const {
    out.number(static_cast<std::uint8_t>(values.size()));
    for (const std::uint32_t value : values) out.number(value);
  }
};

struct Room {
  Location location;
  std::string name;

  static void fields(auto& self, auto& visit) {
    visit("location", self.location);
    visit("name", self.name, Latin1String{});
  }
};

struct PagingRoom {
  static constexpr ClassId kClass{0x0218, "plNetMsgPagingRoom"};

  std::vector<Room> rooms;
  std::uint8_t flags = 0;

  static void fields(auto& self, auto& visit) {
    visit("rooms", self.rooms, wire::List<std::uint32_t>{kMaxRooms});
    visit("flags", self.flags);
  }
};

struct GameStateRequest {
  static constexpr ClassId kClass{0x0265, "plNetMsgGameStateRequest"};

  // The pages whose states are wanted, or none for the whole age.
  std::vector<Room> rooms;

  static void fields(auto& self, auto& visit) {
    visit("rooms", self.rooms, wire::List<std::uint32_t>{kMaxRooms});
  }
};

struct TestAndSet {
  static constexpr ClassId kClass{0x027D, "plNetMsgTestAndSet"};

  Uoid object;
  // The payload holds a SharedState.
  Payload payload;
  bool lock_request = false;

  static void fields(auto& self, auto& visit) {
    visit("object", self.object);
    visit("stream", self.payload);
    visit("lock_request", self.lock_request);
  }
};

struct SdlState {
  static constexpr ClassId kClass{0x02CD, "plNetMsgSDLState"};

  Uoid object;
  Payload payload;
  bool is_initial = false;
  bool persist = true;
  bool is_avatar = false;

  static void fields(auto& self, auto& visit) {
    visit("object", self.object);
    visit("stream", self.payload);
    visit("is_initial", self.is_initial);
    visit("persist", self.persist);
    visit("is_avatar", self.is_avatar);
  }
};

struct SdlStateBroadcast : SdlState {
  static constexpr ClassId kClass{0x0329, "plNetMsgSDLStateBCast"};
};

struct GetSharedState {
  static constexpr ClassId kClass{0x027E, "plNetMsgGetSharedState"};

  Uoid object;
  // The name ends at its first zero byte.
  std::array<char, 32> name{};

  static void fields(auto& self, auto& visit) {
    visit("object", self.object);
    visit("name", self.name);
  }
};

struct ObjectStateRequest {
  static constexpr ClassId kClass{0x0286, "plNetMsgObjStateRequest"};

  Uoid object;

  static void fields(auto& self, auto& visit) { visit("object", self.object); }
};

struct GameMessage {
  static constexpr ClassId kClass{0x026B, "plNetMsgGameMessage"};

  // The payload holds a Creatable.
  Payload payload;
  std::optional<UnifiedTime> delivery_time;

  static void fields(auto& self, auto& visit) {
    visit("stream", self.payload);
    visit("delivery_time", self.delivery_time, wire::Maybe<>{});
  }
};

struct DirectedMessage : GameMessage {
  static constexpr ClassId kClass{0x032E, "plNetMsgGameMessageDirected"};

  Receivers receivers;

  static void fields(auto& self, auto& visit) {
    GameMessage::fields(self, visit);
    visit("receivers", self.receivers, ReceiversFormat{});
  }
};

// The client acts on the clone message in the payload, which need not agree with these fields.
struct LoadClone : GameMessage {
  static constexpr ClassId kClass{0x03B3, "plNetMsgLoadClone"};

  Uoid object;
  bool is_player = false;
  bool is_loading = false;
  bool is_initial = false;

  static void fields(auto& self, auto& visit) {
    GameMessage::fields(self, visit);
    visit("object", self.object);
    visit("is_player", self.is_player);
    visit("is_loading", self.is_loading);
    visit("is_initial", self.is_initial);
  }
};

struct Voice {
  static constexpr ClassId kClass{0x0279, "plNetMsgVoice"};

  std::uint8_t flags = 0;
  std::uint8_t frame_count = 0;
  std::string data;
  Receivers receivers;

  static void fields(auto& self, auto& visit) {
    visit("flags", self.flags);
    visit("frame_count", self.frame_count);
    visit("data", self.data, wire::Sized<std::uint16_t>{});
    visit("receivers", self.receivers, ReceiversFormat{});
  }
};

struct ObjectUpdateFilter {
  static constexpr ClassId kClass{0x029D, "plNetMsgObjectUpdateFilter"};

  std::vector<Uoid> objects;
  float max_frequency = 0;

  static void fields(auto& self, auto& visit) {
    visit("objects", self.objects, wire::List<std::int16_t>{});
    visit("max_frequency", self.max_frequency);
  }
};

struct MembersListRequest : NoFields {
  static constexpr ClassId kClass{0x02AD, "plNetMsgMembersListReq"};
};

struct GroupOwnership {
  GroupId group;
  bool owned = false;

  static void fields(auto& self, auto& visit) {
    visit("group", self.group);
    visit("owned", self.owned);
  }
};

struct GroupOwner {
  static constexpr ClassId kClass{0x0264, "plNetMsgGroupOwner"};

  // The client reads the first entry without checking that there is one.
  std::vector<GroupOwnership> groups;

  static void fields(auto& self, auto& visit) {
    visit("groups", self.groups, wire::List<std::uint32_t>{kMaxGroups});
  }
};

// Describes a client. `flags` says which of the other fields are on the wire.
struct ClientInfo {
  static constexpr std::uint16_t kHasAccount = 0x1;
  static constexpr std::uint16_t kHasPlayer = 0x2;
  static constexpr std::uint16_t kHasTemporaryPlayer = 0x4;
  static constexpr std::uint16_t kHasCcrLevel = 0x8;
  static constexpr std::uint16_t kHasProtectedLogin = 0x10;
  static constexpr std::uint16_t kHasBuildType = 0x20;
  static constexpr std::uint16_t kHasPlayerName = 0x40;
  static constexpr std::uint16_t kHasAddress = 0x80;
  static constexpr std::uint16_t kHasPort = 0x100;
  static constexpr std::uint16_t kHasReserved = 0x200;
  static constexpr std::uint16_t kHasClientKey = 0x400;

  std::uint16_t flags = 0;
  Uuid account;
  std::uint32_t player = 0;
  std::string player_name;
  std::uint8_t ccr_level = 0;
  bool protected_login = false;
  std::uint8_t build_type = 0;
  std::uint32_t address = 0;
  std::uint16_t port = 0;
  bool reserved = false;
  std::string client_key;

  static void fields(auto& self, auto& visit) {
    visit("flags", self.flags);
    if (self.flags & kHasAccount) visit("account", self.account);
    if (self.flags & (kHasPlayer | kHasTemporaryPlayer)) visit("player", self.player);
    if (self.flags & kHasPlayerName) visit("player_name", self.player_name, Latin1String{});
    if (self.flags & kHasCcrLevel) visit("ccr_level", self.ccr_level);
    if (self.flags & kHasProtectedLogin) visit("protected_login", self.protected_login);
    if (self.flags & kHasBuildType) visit("build_type", self.build_type);
    if (self.flags & kHasAddress) visit("address", self.address);
    if (self.flags & kHasPort) visit("port", self.port);
    if (self.flags & kHasReserved) visit("reserved", self.reserved);
    if (self.flags & kHasClientKey) visit("client_key", self.client_key, Latin1String{});
  }
};

struct Member {
  std::uint32_t flags = 0;
  ClientInfo client;
  Uoid avatar;

  static void fields(auto& self, auto& visit) {
    visit("flags", self.flags);
    visit("client", self.client);
    visit("avatar", self.avatar);
  }
};

struct MembersList {
  static constexpr ClassId kClass{0x02AE, "plNetMsgMembersList"};

  std::vector<Member> members;

  static void fields(auto& self, auto& visit) {
    visit("members", self.members, wire::List<std::int16_t>{});
  }
};

struct MemberUpdate {
  static constexpr ClassId kClass{0x02B1, "plNetMsgMemberUpdate"};

  Member member;
  bool added = false;

  static void fields(auto& self, auto& visit) {
    visit("member", self.member);
    visit("added", self.added);
  }
};

struct InitialAgeStateSent {
  static constexpr ClassId kClass{0x02B8, "plNetMsgInitialAgeStateSent"};

  std::uint32_t state_count = 0;

  static void fields(auto& self, auto& visit) { visit("state_count", self.state_count); }
};

struct ListenListUpdate {
  static constexpr ClassId kClass{0x02C8, "plNetMsgListenListUpdate"};

  bool adding = false;
  Receivers receivers;

  static void fields(auto& self, auto& visit) {
    visit("adding", self.adding);
    visit("receivers", self.receivers, ReceiversFormat{});
  }
};

struct RelevanceRegions {
  static constexpr ClassId kClass{0x03AC, "plNetMsgRelevanceRegions"};

  BitVector cares_about;
  BitVector is_in;

  static void fields(auto& self, auto& visit) {
    visit("cares_about", self.cares_about);
    visit("is_in", self.is_in);
  }
};

struct PlayerPage {
  static constexpr ClassId kClass{0x03B4, "plNetMsgPlayerPage"};

  bool unload = false;
  Uoid avatar;

  static void fields(auto& self, auto& visit) {
    visit("unload", self.unload);
    visit("avatar", self.avatar);
  }
};

}  // namespace lattice::plasma::net
