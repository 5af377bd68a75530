#pragma once

#include <variant>

#include "uru/plasma/message.h"

// The message by which game logic and scripts tell each other what happened.
namespace lattice::plasma {
namespace event {

struct Collision {
  bool entering = false;
  Key hitter;
  Key hittee;

  static void fields(auto& self, auto& visit) {
    visit("entering", self.entering);
    visit("hitter", self.hitter, KeyFormat{});
    visit("hittee", self.hittee, KeyFormat{});
  }
};

struct Picked {
  Key picker;
  Key picked;
  bool enabled = false;
  Vector3 hit_point{};

  static void fields(auto& self, auto& visit) {
    visit("picker", self.picker, KeyFormat{});
    visit("picked", self.picked, KeyFormat{});
    visit("enabled", self.enabled);
    visit("hit_point", self.hit_point);
  }
};

struct ControlKey {
  std::int32_t control_key = 0;
  bool down = false;

  static void fields(auto& self, auto& visit) {
    visit("control_key", self.control_key);
    visit("down", self.down);
  }
};

struct Variable {
  enum class Type : std::int32_t { kFloat = 1, kKey = 2, kInt = 3, kNull = 4 };

  std::string name;
  Type type = Type::kNull;
  float as_float = 0;
  // `as_int` is only padding unless the type is kInt.
  std::int32_t as_int = 0;
  Key key;

  static void fields(auto& self, auto& visit) {
    visit("name", self.name, SafeString{});
    visit("type", self.type);
    if (self.type == Type::kFloat) visit("as_float", self.as_float);
    if (self.type != Type::kFloat) visit("as_int", self.as_int);
    visit("key", self.key, KeyFormat{});
  }
};

struct Facing {
  Key facer;
  Key facee;
  float dot = 0;
  bool enabled = false;

  static void fields(auto& self, auto& visit) {
    visit("facer", self.facer, KeyFormat{});
    visit("facee", self.facee, KeyFormat{});
    visit("dot", self.dot);
    visit("enabled", self.enabled);
  }
};

struct Contained {
  Key contained;
  Key container;
  bool entering = false;

  static void fields(auto& self, auto& visit) {
    visit("contained", self.contained, KeyFormat{});
    visit("container", self.container, KeyFormat{});
    visit("entering", self.entering);
  }
};

struct Activate {
  bool active = false;
  bool activate = false;

  static void fields(auto& self, auto& visit) {
    visit("active", self.active);
    visit("activate", self.activate);
  }
};

struct Callback {
  std::int32_t type = 0;

  static void fields(auto& self, auto& visit) { visit("type", self.type); }
};

struct ResponderState {
  std::int32_t state = 0;

  static void fields(auto& self, auto& visit) { visit("state", self.state); }
};

struct MultiStage {
  std::int32_t stage = 0;
  std::int32_t event = 0;
  Key avatar;

  static void fields(auto& self, auto& visit) {
    visit("stage", self.stage);
    visit("event", self.event);
    visit("avatar", self.avatar, KeyFormat{});
  }
};

struct Spawned {
  Key spawner;
  Key spawnee;

  static void fields(auto& self, auto& visit) {
    visit("spawner", self.spawner, KeyFormat{});
    visit("spawnee", self.spawnee, KeyFormat{});
  }
};

// The client has no class for this type, and leaves a null pointer in its list of events.
struct ClickDrag : NoFields {};

struct Coop {
  std::uint32_t initiator = 0;
  std::uint16_t serial = 0;

  static void fields(auto& self, auto& visit) {
    visit("initiator", self.initiator);
    visit("serial", self.serial);
  }
};

struct OfferLinkBook {
  Key offerer;
  std::int32_t target_age = 0;
  std::uint32_t offeree = 0;

  static void fields(auto& self, auto& visit) {
    visit("offerer", self.offerer, KeyFormat{});
    visit("target_age", self.target_age);
    visit("offeree", self.offeree);
  }
};

struct Book {
  std::uint32_t event = 0;
  std::uint32_t link = 0;

  static void fields(auto& self, auto& visit) {
    visit("event", self.event);
    visit("link", self.link);
  }
};

struct ClimbingBlockerHit {
  Key blocker;

  static void fields(auto& self, auto& visit) { visit("blocker", self.blocker, KeyFormat{}); }
};

}  // namespace event

// The alternatives are in the order of their type numbers on the wire, which start at 1.
using NotifyEvent =
    std::variant<event::Collision, event::Picked, event::ControlKey, event::Variable, event::Facing,
                 event::Contained, event::Activate, event::Callback, event::ResponderState,
                 event::MultiStage, event::Spawned, event::ClickDrag, event::Coop,
                 event::OfferLinkBook, event::Book, event::ClimbingBlockerHit>;

// A format: a type number, then that type's fields.
struct NotifyEventFormat {
  void read(wire::Reader& in, NotifyEvent& value) const;
  void write(wire::Writer& out, const NotifyEvent& value) const;
  void dump(wire::Dumper& out, const NotifyEvent& value) const;
};

struct NotifyMessage : Message {
  static constexpr ClassId kClass{0x02ED, "plNotifyMsg"};

  std::int32_t type = 0;
  float state = 0;
  std::int32_t id = 0;
  std::vector<NotifyEvent> events;

  static void fields(auto& self, auto& visit) {
    Message::fields(self, visit);
    visit("type", self.type);
    visit("state", self.state);
    visit("id", self.id);
    visit("events", self.events, wire::List<std::uint32_t, NotifyEventFormat>{kMaxListSize});
  }
};

}  // namespace lattice::plasma
