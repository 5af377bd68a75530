#pragma once

#include "uru/plasma/message.h"

// Messages to the objects of an age: animation, physics, particles and surfaces.
namespace lattice::plasma {

struct CallbacksMessage : Message {
  static constexpr ClassId kClass{0x0283, "plMessageWithCallbacks"};

  std::vector<Creatable> callbacks;

  static void fields(auto& self, auto& visit) {
    Message::fields(self, visit);
    visit("callbacks", self.callbacks,
          wire::List<std::uint32_t, Nested>{kMaxListSize, required(Role::kMessage)});
  }
};

struct AnimationMessage : CallbacksMessage {
  static constexpr ClassId kClass{0x0206, "plAnimCmdMsg"};

  BitVector commands;
  float begin = 0;
  float end = 0;
  float loop_end = 0;
  float loop_begin = 0;
  float speed = 0;
  float speed_change_rate = 0;
  float time = 0;
  std::string animation;
  std::string loop_name;

  static void fields(auto& self, auto& visit) {
    CallbacksMessage::fields(self, visit);
    visit("commands", self.commands);
    visit("begin", self.begin);
    visit("end", self.end);
    visit("loop_end", self.loop_end);
    visit("loop_begin", self.loop_begin);
    visit("speed", self.speed);
    visit("speed_change_rate", self.speed_change_rate);
    visit("time", self.time);
    visit("animation", self.animation, SafeString{});
    visit("loop_name", self.loop_name, SafeString{});
  }
};

struct EventCallbackMessage : Message {
  static constexpr ClassId kClass{0x0250, "plEventCallbackMsg"};

  float event_time = 0;
  std::int16_t event = 0;
  std::int16_t index = 0;
  std::int16_t repeats = 0;
  std::int16_t user = 0;

  static void fields(auto& self, auto& visit) {
    Message::fields(self, visit);
    visit("event_time", self.event_time);
    visit("event", self.event);
    visit("index", self.index);
    visit("repeats", self.repeats);
    visit("user", self.user);
  }
};

struct OneShotCallback {
  std::string marker;
  Key receiver;
  std::int16_t user = 0;

  static void fields(auto& self, auto& visit) {
    visit("marker", self.marker, SafeString{});
    visit("receiver", self.receiver, KeyFormat{});
    visit("user", self.user);
  }
};

struct OneShotMessage : Message {
  static constexpr ClassId kClass{0x0307, "plOneShotMsg"};

  std::vector<OneShotCallback> callbacks;

  static void fields(auto& self, auto& visit) {
    Message::fields(self, visit);
    visit("callbacks", self.callbacks, wire::List<std::uint32_t>{kMaxListSize});
  }
};

struct EnableMessage : Message {
  static constexpr ClassId kClass{0x0254, "plEnableMsg"};

  BitVector commands;
  BitVector types;

  static void fields(auto& self, auto& visit) {
    Message::fields(self, visit);
    visit("commands", self.commands);
    visit("types", self.types);
  }
};

struct WarpMessage : Message {
  static constexpr ClassId kClass{0x0255, "plWarpMsg"};

  // The matrix, row by row. It is absent if it is the identity.
  std::optional<std::array<std::array<float, 4>, 4>> transform;
  std::uint32_t flags = 0;

  static void fields(auto& self, auto& visit) {
    Message::fields(self, visit);
    visit("transform", self.transform, wire::Maybe<>{});
    visit("flags", self.flags);
  }
};

struct AttachMessage : Message {
  static constexpr ClassId kClass{0x0256, "plAttachMsg"};

  std::uint8_t context = 0;
  Key object;
  Key old_object;

  static void fields(auto& self, auto& visit) {
    Message::fields(self, visit);
    visit("context", self.context);
    visit("object", self.object, KeyFormat{});
    visit("old_object", self.old_object, KeyFormat{});
  }
};

struct SetGroupMessage : Message {
  static constexpr ClassId kClass{0x0464, "plSetNetGroupIDMsg"};

  GroupId group;

  static void fields(auto& self, auto& visit) {
    Message::fields(self, visit);
    visit("group", self.group);
  }
};

struct SubworldMessage : Message {
  static constexpr ClassId kClass{0x03BF, "plSubWorldMsg"};

  Key world;

  static void fields(auto& self, auto& visit) {
    Message::fields(self, visit);
    visit("world", self.world, KeyFormat{});
  }
};

// The next four classes have amounts in the client, which leaves them off the wire.
struct ImpulseMessage : Message {
  static constexpr ClassId kClass{0x02A4, "plImpulseMsg"};
};

struct DampMessage : Message {
  static constexpr ClassId kClass{0x02A7, "plDampMsg"};
};

struct LinearVelocityMessage : Message {
  static constexpr ClassId kClass{0x049B, "plLinearVelocityMsg"};
};

struct AngularVelocityMessage : Message {
  static constexpr ClassId kClass{0x049C, "plAngularVelocityMsg"};
};

struct ParticleUpdateMessage : Message {
  static constexpr ClassId kClass{0x0207, "plParticleUpdateMsg"};

  std::uint32_t parameter = 0;
  float value = 0;

  static void fields(auto& self, auto& visit) {
    Message::fields(self, visit);
    visit("parameter", self.parameter);
    visit("value", self.value);
  }
};

struct ParticleTransferMessage : Message {
  static constexpr ClassId kClass{0x0333, "plParticleTransferMsg"};

  Key system;
  std::uint16_t count = 0;

  static void fields(auto& self, auto& visit) {
    Message::fields(self, visit);
    visit("system", self.system, KeyFormat{});
    visit("count", self.count);
  }
};

struct ParticleKillMessage : Message {
  static constexpr ClassId kClass{0x0334, "plParticleKillMsg"};

  float amount = 0;
  float time_left = 0;
  std::uint8_t flags = 0;

  static void fields(auto& self, auto& visit) {
    Message::fields(self, visit);
    visit("amount", self.amount);
    visit("time_left", self.time_left);
    visit("flags", self.flags);
  }
};

struct BulletMessage : Message {
  static constexpr ClassId kClass{0x03A6, "plBulletMsg"};

  std::uint8_t command = 0;
  Vector3 from{};
  Vector3 direction{};
  float range = 0;
  float radius = 0;
  float party_time = 0;

  static void fields(auto& self, auto& visit) {
    Message::fields(self, visit);
    visit("command", self.command);
    visit("from", self.from);
    visit("direction", self.direction);
    visit("range", self.range);
    visit("radius", self.radius);
    visit("party_time", self.party_time);
  }
};

struct DynamicTextMessage : Message {
  static constexpr ClassId kClass{0x0340, "plDynamicTextMsg"};

  std::uint16_t commands = 0;
  std::uint16_t x = 0;
  std::uint16_t y = 0;
  std::uint16_t left = 0;
  std::uint16_t top = 0;
  std::uint16_t right = 0;
  std::uint16_t bottom = 0;
  Color clear_color{};
  Color color{};
  std::string text;
  Key image;
  std::uint32_t flags = 0;
  std::uint32_t block_rgb = 0;
  std::int16_t line_spacing = 0;

  static void fields(auto& self, auto& visit) {
    Message::fields(self, visit);
    visit("commands", self.commands);
    visit("x", self.x);
    visit("y", self.y);
    visit("left", self.left);
    visit("top", self.top);
    visit("right", self.right);
    visit("bottom", self.bottom);
    visit("clear_color", self.clear_color);
    visit("color", self.color);
    visit("text", self.text, SafeWideString{});
    visit("image", self.image, KeyFormat{});
    visit("flags", self.flags);
    visit("block_rgb", self.block_rgb);
    visit("line_spacing", self.line_spacing);
  }
};

}  // namespace lattice::plasma
