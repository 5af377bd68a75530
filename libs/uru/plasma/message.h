#pragma once

#include "uru/plasma/creatable.h"

// The engine's messages: what they share, and the classes that the server itself looks into.
// The other classes are in the *_messages.h headers.
namespace lattice::plasma {

// The most receivers, callbacks, events or stages that one object may list.
constexpr std::size_t kMaxListSize = 1024;

struct Message {
  static constexpr Role kRole = Role::kMessage;
  static constexpr std::uint32_t kBroadcastByType = 0x1;
  static constexpr std::uint32_t kNetPropagate = 0x40;
  static constexpr std::uint32_t kLocalPropagate = 0x800;

  Key sender;
  std::vector<Key> receivers;
  double timestamp = 0;
  std::uint32_t broadcast_flags = 0;

  static void fields(auto& self, auto& visit) {
    visit("sender", self.sender, KeyFormat{});
    visit("receivers", self.receivers, wire::List<std::uint32_t, KeyFormat>{kMaxListSize});
    visit("timestamp", self.timestamp);
    visit("broadcast_flags", self.broadcast_flags);
  }
};

struct LoadCloneMessage : Message {
  static constexpr ClassId kClass{0x0253, "plLoadCloneMsg"};

  Key clone;
  Key requestor;
  std::uint32_t originator = 0;
  std::uint32_t user_data = 0;
  bool is_valid = false;
  bool is_loading = false;
  // The client delivers this message once the clone has loaded.
  Creatable trigger;

  static void fields(auto& self, auto& visit) {
    Message::fields(self, visit);
    visit("clone", self.clone, KeyFormat{});
    visit("requestor", self.requestor, KeyFormat{});
    visit("originator", self.originator);
    visit("user_data", self.user_data);
    visit("is_valid", self.is_valid);
    visit("is_loading", self.is_loading);
    visit("trigger", self.trigger, Nested{Role::kMessage});
  }
};

struct LoadAvatarMessage : LoadCloneMessage {
  static constexpr ClassId kClass{0x03B1, "plLoadAvatarMsg"};

  bool is_player = false;
  Key spawn_point;
  std::optional<Creatable> initial_task;
  std::string user_string;

  static void fields(auto& self, auto& visit) {
    LoadCloneMessage::fields(self, visit);
    visit("is_player", self.is_player);
    visit("spawn_point", self.spawn_point, KeyFormat{});
    visit("initial_task", self.initial_task, flagged(Role::kTask));
    visit("user_string", self.user_string, SafeString{});
  }
};

struct ServerReplyMessage : Message {
  static constexpr ClassId kClass{0x026F, "plServerReplyMsg"};

  enum class Answer : std::int32_t { kUnset = -1, kDeny = 0, kAffirm = 1 };

  Answer answer = Answer::kUnset;

  static void fields(auto& self, auto& visit) {
    Message::fields(self, visit);
    visit("answer", self.answer);
  }
};

struct KiMessage : Message {
  static constexpr ClassId kClass{0x0364, "pfKIMsg"};
  static constexpr std::uint8_t kChatCommand = 0;
  static constexpr std::uint32_t kPrivate = 0x1;
  static constexpr std::uint32_t kAdmin = 0x2;
  static constexpr std::uint32_t kGlobal = 0x4;
  static constexpr std::uint32_t kInterAge = 0x8;

  std::uint8_t command = kChatCommand;
  std::string player_name;
  std::uint32_t player = 0;
  std::string text;
  // Bits 8 to 15 are the chat channel.
  std::uint32_t flags = 0;
  float delay = 0;
  std::int32_t value = 0;

  static void fields(auto& self, auto& visit) {
    Message::fields(self, visit);
    visit("command", self.command);
    visit("player_name", self.player_name, SafeString{});
    visit("player", self.player);
    visit("text", self.text, SafeWideString{});
    visit("flags", self.flags);
    visit("delay", self.delay);
    visit("value", self.value);
  }
};

}  // namespace lattice::plasma
