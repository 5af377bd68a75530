#pragma once

#include "uru/plasma/message.h"

// Messages about avatars and the input that moves them.
namespace lattice::plasma {

struct AvatarMessage : Message {
  static constexpr ClassId kClass{0x0297, "plAvatarMsg"};
};

struct TaskMessage : Message {
  static constexpr ClassId kClass{0x0298, "plAvTaskMsg"};

  std::optional<Creatable> task;

  static void fields(auto& self, auto& visit) {
    Message::fields(self, visit);
    visit("task", self.task, flagged(Role::kTask));
  }
};

struct SeekMessage : TaskMessage {
  static constexpr ClassId kClass{0x0299, "plAvSeekMsg"};

  Key seek_point;
  Vector3 target_position{};
  Vector3 target_look_at{};
  float duration = 0;
  bool smart_seek = false;
  std::string animation;
  std::uint16_t alignment = 0;
  bool no_seek = false;
  std::uint8_t flags = 0;
  Key finish_receiver;

  static void fields(auto& self, auto& visit) {
    TaskMessage::fields(self, visit);
    visit("seek_point", self.seek_point, KeyFormat{});
    if (!self.seek_point) visit("target_position", self.target_position);
    if (!self.seek_point) visit("target_look_at", self.target_look_at);
    visit("duration", self.duration);
    visit("smart_seek", self.smart_seek);
    visit("animation", self.animation, SafeString{});
    visit("alignment", self.alignment);
    visit("no_seek", self.no_seek);
    visit("flags", self.flags);
    visit("finish_receiver", self.finish_receiver, KeyFormat{});
  }
};

struct AvatarOneShotMessage : SeekMessage {
  static constexpr ClassId kClass{0x029A, "plAvOneShotMsg"};

  std::string one_shot_animation;
  bool drivable = false;
  bool reversible = false;

  static void fields(auto& self, auto& visit) {
    SeekMessage::fields(self, visit);
    visit("one_shot_animation", self.one_shot_animation, SafeString{});
    visit("drivable", self.drivable);
    visit("reversible", self.reversible);
  }
};

struct SeekDoneMessage : Message {
  static constexpr ClassId kClass{0x02C0, "plAvTaskSeekDoneMsg"};

  bool aborted = false;

  static void fields(auto& self, auto& visit) {
    Message::fields(self, visit);
    visit("aborted", self.aborted);
  }
};

struct PushBrainMessage : TaskMessage {
  static constexpr ClassId kClass{0x0367, "plAvPushBrainMsg"};

  Creatable brain;

  static void fields(auto& self, auto& visit) {
    TaskMessage::fields(self, visit);
    visit("brain", self.brain, required(Role::kBrain));
  }
};

struct PopBrainMessage : TaskMessage {
  static constexpr ClassId kClass{0x0368, "plAvPopBrainMsg"};
};

struct GenericBrainMessage : Message {
  static constexpr ClassId kClass{0x038F, "plAvBrainGenericMsg"};

  std::uint32_t type = 0;
  std::int32_t stage = 0;
  bool set_time = false;
  float new_time = 0;
  bool set_direction = false;
  bool new_direction = false;
  float transition_time = 0;

  static void fields(auto& self, auto& visit) {
    Message::fields(self, visit);
    visit("type", self.type);
    visit("stage", self.stage);
    visit("set_time", self.set_time);
    visit("new_time", self.new_time);
    visit("set_direction", self.set_direction);
    visit("new_direction", self.new_direction);
    visit("transition_time", self.transition_time);
  }
};

struct CoopMessage : Message {
  static constexpr ClassId kClass{0x045E, "plAvCoopMsg"};

  std::optional<Creatable> coordinator;
  std::uint32_t initiator = 0;
  std::uint16_t initiator_serial = 0;
  std::uint16_t command = 0;

  static void fields(auto& self, auto& visit) {
    Message::fields(self, visit);
    visit("coordinator", self.coordinator, flagged(Role::kCoordinator));
    visit("initiator", self.initiator);
    visit("initiator_serial", self.initiator_serial);
    visit("command", self.command);
  }
};

struct MultistageMessage : Message {
  static constexpr ClassId kClass{0x03A3, "plMultistageModMsg"};

  BitVector commands;
  std::uint8_t stage = 0;
  std::uint8_t loops = 0;

  static void fields(auto& self, auto& visit) {
    Message::fields(self, visit);
    visit("commands", self.commands);
    visit("stage", self.stage);
    visit("loops", self.loops);
  }
};

struct ClimbMessage : Message {
  static constexpr ClassId kClass{0x0451, "plClimbMsg"};

  std::uint32_t command = 0;
  std::uint32_t direction = 0;
  bool status = false;
  Key target;

  static void fields(auto& self, auto& visit) {
    Message::fields(self, visit);
    visit("command", self.command);
    visit("direction", self.direction);
    visit("status", self.status);
    visit("target", self.target, KeyFormat{});
  }
};

struct ClimbEventMessage : Message {
  static constexpr ClassId kClass{0x0498, "plClimbEventMsg"};
};

struct ClothingMessage : Message {
  static constexpr ClassId kClass{0x0357, "plClothingMsg"};

  std::uint32_t commands = 0;
  std::optional<Key> item;
  Color color{};
  std::uint8_t layer = 0;
  std::uint8_t delta = 0;
  float weight = 0;

  static void fields(auto& self, auto& visit) {
    Message::fields(self, visit);
    visit("commands", self.commands);
    visit("item", self.item, wire::Maybe<KeyFormat>{});
    visit("color", self.color);
    visit("layer", self.layer);
    visit("delta", self.delta);
    visit("weight", self.weight);
  }
};

struct InputStateMessage : Message {
  static constexpr ClassId kClass{0x0347, "plAvatarInputStateMsg"};

  std::uint16_t state = 0;

  static void fields(auto& self, auto& visit) {
    Message::fields(self, visit);
    visit("state", self.state);
  }
};

struct InputEventMessage : Message {
  static constexpr ClassId kClass{0x020B, "plInputEventMsg"};

  std::int32_t event = 0;

  static void fields(auto& self, auto& visit) {
    Message::fields(self, visit);
    visit("event", self.event);
  }
};

struct ControlEventMessage : InputEventMessage {
  static constexpr ClassId kClass{0x0210, "plControlEventMsg"};

  std::int32_t control_code = 0;
  std::uint32_t activated = 0;
  float percent = 0;
  Vector3 turn_to{};
  std::string command;

  static void fields(auto& self, auto& visit) {
    InputEventMessage::fields(self, visit);
    visit("control_code", self.control_code);
    visit("activated", self.activated);
    visit("percent", self.percent);
    visit("turn_to", self.turn_to);
    visit("command", self.command, Latin1String{});
  }
};

struct InputInterfaceMessage : Message {
  static constexpr ClassId kClass{0x0363, "plInputIfaceMgrMsg"};

  std::uint8_t command = 0;
  std::uint32_t page = 0;
  std::string age_name;
  std::string age_filename;
  std::string spawn_point;
  Key avatar;

  static void fields(auto& self, auto& visit) {
    Message::fields(self, visit);
    visit("command", self.command);
    visit("page", self.page);
    visit("age_name", self.age_name, SafeString{});
    visit("age_filename", self.age_filename, SafeString{});
    visit("spawn_point", self.spawn_point, SafeString{});
    visit("avatar", self.avatar, KeyFormat{});
  }
};

}  // namespace lattice::plasma
