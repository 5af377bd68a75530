#pragma once

#include "uru/plasma/message.h"

// What drives an avatar: brains, their animation stages, and the tasks queued for them.
namespace lattice::plasma {

struct AnimationStage {
  static constexpr ClassId kClass{0x0371, "plAnimStage"};
  static constexpr Role kRole = Role::kStage;

  std::string animation;
  std::uint8_t notify_flags = 0;
  std::uint32_t forward_type = 0;
  std::uint32_t back_type = 0;
  std::uint32_t advance_type = 0;
  std::uint32_t regress_type = 0;
  std::int32_t loops = 0;
  bool has_advance_to = false;
  std::uint32_t advance_to = 0;
  bool has_regress_to = false;
  std::uint32_t regress_to = 0;

  static void fields(auto& self, auto& visit) {
    visit("animation", self.animation, SafeString{});
    visit("notify_flags", self.notify_flags);
    visit("forward_type", self.forward_type);
    visit("back_type", self.back_type);
    visit("advance_type", self.advance_type);
    visit("regress_type", self.regress_type);
    visit("loops", self.loops);
    visit("has_advance_to", self.has_advance_to);
    visit("advance_to", self.advance_to);
    visit("has_regress_to", self.has_regress_to);
    visit("regress_to", self.regress_to);
  }
};

struct StageProgress {
  Creatable stage;
  float local_time = 0;
  float length = 0;
  std::int32_t current_loop = 0;
  bool attached = false;

  static void fields(auto& self, auto& visit) {
    visit("stage", self.stage, required(Role::kStage));
    visit("local_time", self.local_time);
    visit("length", self.length);
    visit("current_loop", self.current_loop);
    visit("attached", self.attached);
  }
};

// The client reads all of these fields and uses none.
struct Brain {
  static constexpr Role kRole = Role::kBrain;

  std::uint32_t unused_first = 0;
  std::optional<Key> unused_key;
  std::uint32_t unused_second = 0;
  float unused_float = 0;
  double unused_double = 0;

  static void fields(auto& self, auto& visit) {
    visit("unused_first", self.unused_first);
    visit("unused_key", self.unused_key, wire::Maybe<KeyFormat>{});
    visit("unused_second", self.unused_second);
    visit("unused_float", self.unused_float);
    visit("unused_double", self.unused_double);
  }
};

struct ClimbBrain : Brain {
  static constexpr ClassId kClass{0x0453, "plAvBrainClimb"};
};

struct CritterBrain : Brain {
  static constexpr ClassId kClass{0x035D, "plAvBrainCritter"};
};

struct DriveBrain : Brain {
  static constexpr ClassId kClass{0x035E, "plAvBrainDrive"};
};

struct SwimBrain : Brain {
  static constexpr ClassId kClass{0x042D, "plAvBrainSwim"};
};

struct HumanBrain : Brain {
  static constexpr ClassId kClass{0x035C, "plAvBrainHuman"};

  bool is_actor = false;

  static void fields(auto& self, auto& visit) {
    Brain::fields(self, visit);
    visit("is_actor", self.is_actor);
  }
};

struct RideBrain : HumanBrain {
  static constexpr ClassId kClass{0x049E, "plAvBrainRideAnimatedPhysical"};
};

struct GenericBrain : Brain {
  static constexpr ClassId kClass{0x0360, "plAvBrainGeneric"};

  std::vector<StageProgress> stages;
  std::int32_t current_stage = 0;
  std::uint32_t type = 0;
  std::uint32_t exit_flags = 0;
  std::uint8_t mode = 0;
  bool forward = false;
  std::optional<Creatable> start_message;
  std::optional<Creatable> end_message;
  float fade_in = 0;
  float fade_out = 0;
  std::uint8_t move_mode = 0;
  std::uint8_t body_usage = 0;
  Key recipient;

  static void fields(auto& self, auto& visit) {
    Brain::fields(self, visit);
    visit("stages", self.stages, wire::List<std::uint32_t>{kMaxListSize});
    visit("current_stage", self.current_stage);
    visit("type", self.type);
    visit("exit_flags", self.exit_flags);
    visit("mode", self.mode);
    visit("forward", self.forward);
    visit("start_message", self.start_message, flagged(Role::kMessage));
    visit("end_message", self.end_message, flagged(Role::kMessage));
    visit("fade_in", self.fade_in);
    visit("fade_out", self.fade_out);
    visit("move_mode", self.move_mode);
    visit("body_usage", self.body_usage);
    visit("recipient", self.recipient, KeyFormat{});
  }
};

struct CoopBrain : GenericBrain {
  static constexpr ClassId kClass{0x045F, "plAvBrainCoop"};
  static constexpr Role kRole = Role::kCoopBrain;

  std::uint32_t initiator = 0;
  std::uint16_t initiator_serial = 0;
  std::optional<Key> host;
  std::optional<Key> guest;
  bool waiting_for_click = false;
  std::vector<Key> recipients;

  static void fields(auto& self, auto& visit) {
    GenericBrain::fields(self, visit);
    visit("initiator", self.initiator);
    visit("initiator_serial", self.initiator_serial);
    visit("host", self.host, wire::Maybe<KeyFormat>{});
    visit("guest", self.guest, wire::Maybe<KeyFormat>{});
    visit("waiting_for_click", self.waiting_for_click);
    visit("recipients", self.recipients, wire::List<std::uint16_t, KeyFormat>{kMaxListSize});
  }
};

// Runs an animation for two avatars, such as sharing a book.
struct CoopCoordinator {
  static constexpr ClassId kClass{0x011B, "plCoopCoordinator"};
  static constexpr Role kRole = Role::kCoordinator;

  Key host;
  Key guest;
  Creatable host_brain;
  Creatable guest_brain;
  std::uint8_t host_offer_stage = 0;
  bool guest_accept_stage = false;
  std::optional<Creatable> accept_message;
  std::string synch_bone;
  bool auto_start_guest = false;

  static void fields(auto& self, auto& visit) {
    visit("host", self.host, KeyFormat{});
    visit("guest", self.guest, KeyFormat{});
    visit("host_brain", self.host_brain, required(Role::kCoopBrain));
    visit("guest_brain", self.guest_brain, required(Role::kCoopBrain));
    visit("host_offer_stage", self.host_offer_stage);
    visit("guest_accept_stage", self.guest_accept_stage);
    visit("accept_message", self.accept_message, flagged(Role::kMessage));
    visit("synch_bone", self.synch_bone, SafeString{});
    visit("auto_start_guest", self.auto_start_guest);
  }
};

struct Task : NoFields {
  static constexpr Role kRole = Role::kTask;
};

struct AnimationTask : Task {
  static constexpr ClassId kClass{0x036B, "plAvAnimTask"};

  std::string animation;
  float initial_blend = 0;
  float target_blend = 0;
  float fade_speed = 0;
  float set_time = 0;
  bool start = false;
  bool loop = false;
  bool attach = false;

  static void fields(auto& self, auto& visit) {
    visit("animation", self.animation, SafeString{});
    visit("initial_blend", self.initial_blend);
    visit("target_blend", self.target_blend);
    visit("fade_speed", self.fade_speed);
    visit("set_time", self.set_time);
    visit("start", self.start);
    visit("loop", self.loop);
    visit("attach", self.attach);
  }
};

struct SeekTask : Task {
  static constexpr ClassId kClass{0x036C, "plAvSeekTask"};
};

struct SmartSeekTask : Task {
  static constexpr ClassId kClass{0x0390, "plAvTaskSeek"};
};

struct OneShotTask : Task {
  static constexpr ClassId kClass{0x036E, "plAvOneShotTask"};
};

struct OneShotLinkTask : Task {
  static constexpr ClassId kClass{0x0488, "plAvOneShotLinkTask"};

  std::string animation;
  std::string marker;

  static void fields(auto& self, auto& visit) {
    visit("animation", self.animation, SafeString{});
    visit("marker", self.marker, SafeString{});
  }
};

struct BrainTask : Task {
  static constexpr ClassId kClass{0x0370, "plAvTaskBrain"};

  // A null brain removes the avatar's current one.
  Creatable brain;

  static void fields(auto& self, auto& visit) { visit("brain", self.brain, Nested{Role::kBrain}); }
};

}  // namespace lattice::plasma
