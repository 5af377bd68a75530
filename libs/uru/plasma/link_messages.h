#pragma once

#include "base/uuid.h"
#include "uru/plasma/message.h"
#include "uru/plasma/shared_state.h"

// Messages about linking between ages, and the values in them.
namespace lattice::plasma {

struct AgeInfo {
  static constexpr ClassId kClass{0x0348, "plAgeInfoStruct"};
  static constexpr Role kRole = Role::kValue;
  static constexpr std::uint8_t kHasFilename = 0x1;
  static constexpr std::uint8_t kHasInstanceName = 0x2;
  static constexpr std::uint8_t kHasInstance = 0x4;
  static constexpr std::uint8_t kHasUserDefinedName = 0x8;
  static constexpr std::uint8_t kHasSequenceNumber = 0x10;
  static constexpr std::uint8_t kHasDescription = 0x20;
  static constexpr std::uint8_t kHasLanguage = 0x40;

  std::uint8_t flags = 0;
  std::string filename;
  std::string instance_name;
  Uuid instance;
  std::string user_defined_name;
  std::int32_t sequence_number = 0;
  std::string description;
  std::int32_t language = 0;

  static void fields(auto& self, auto& visit) {
    visit("flags", self.flags);
    if (self.flags & kHasFilename) visit("filename", self.filename, Latin1String{});
    if (self.flags & kHasInstanceName) visit("instance_name", self.instance_name, Latin1String{});
    if (self.flags & kHasInstance) visit("instance", self.instance);
    if (self.flags & kHasUserDefinedName)
      visit("user_defined_name", self.user_defined_name, Latin1String{});
    if (self.flags & kHasSequenceNumber) visit("sequence_number", self.sequence_number);
    if (self.flags & kHasDescription) visit("description", self.description, Latin1String{});
    if (self.flags & kHasLanguage) visit("language", self.language);
  }
};

struct SpawnPoint {
  static constexpr std::size_t kTitleBit = 0;
  static constexpr std::size_t kNameBit = 1;
  static constexpr std::size_t kCameraStackBit = 2;

  BitVector flags;
  std::string title;
  std::string name;
  std::string camera_stack;

  static void fields(auto& self, auto& visit) {
    visit("flags", self.flags);
    if (self.flags.test(kTitleBit)) visit("title", self.title, Latin1String{});
    if (self.flags.test(kNameBit)) visit("name", self.name, Latin1String{});
    if (self.flags.test(kCameraStackBit)) visit("camera_stack", self.camera_stack, Latin1String{});
  }
};

struct AgeLink {
  static constexpr ClassId kClass{0x02C4, "plAgeLinkStruct"};
  static constexpr Role kRole = Role::kValue;
  static constexpr std::uint16_t kHasAge = 0x1;
  static constexpr std::uint16_t kHasLinkingRules = 0x2;
  static constexpr std::uint16_t kHasOldestSpawnPoint = 0x4;
  static constexpr std::uint16_t kHasOldSpawnPoint = 0x8;
  static constexpr std::uint16_t kHasCcr = 0x10;
  static constexpr std::uint16_t kHasSpawnPoint = 0x20;
  static constexpr std::uint16_t kHasParentFilename = 0x40;

  std::uint16_t flags = 0;
  AgeInfo age;
  std::uint8_t linking_rules = 0;
  std::string oldest_spawn_name;
  std::string old_spawn_title;
  std::string old_spawn_name;
  SpawnPoint spawn_point;
  std::uint8_t ccr = 0;
  std::string parent_filename;

  static void fields(auto& self, auto& visit) {
    visit("flags", self.flags);
    if (self.flags & kHasAge) visit("age", self.age);
    if (self.flags & kHasLinkingRules) visit("linking_rules", self.linking_rules);
    if (self.flags & kHasOldestSpawnPoint)
      visit("oldest_spawn_name", self.oldest_spawn_name, Latin1String{});
    if (self.flags & kHasOldSpawnPoint) {
      visit("old_spawn_title", self.old_spawn_title, Latin1String{});
      visit("old_spawn_name", self.old_spawn_name, Latin1String{});
    } else if (self.flags & (kHasSpawnPoint | kHasOldestSpawnPoint)) {
      // Reading the oldest form sets the newest form's flag in the client, so it reads both.
      visit("spawn_point", self.spawn_point);
    }
    if (self.flags & kHasCcr) visit("ccr", self.ccr);
    if (self.flags & kHasParentFilename)
      visit("parent_filename", self.parent_filename, Latin1String{});
  }
};

struct BoxedValue : GenericValue {
  static constexpr ClassId kClass{0x038C, "plCreatableGenericValue"};
  static constexpr Role kRole = Role::kValue;
};

struct Argument {
  std::uint16_t id = 0;
  Creatable value;

  static void fields(auto& self, auto& visit) {
    visit("id", self.id);
    visit("value", self.value, required(Role::kValue));
  }
};

// Numbered values, kept as they travel because they may be compressed.
struct ArgumentList {
  static constexpr std::uint8_t kCompressed = 0x2;
  static constexpr std::size_t kMaxSize = 4096;

  std::uint8_t flags = 0;
  std::uint32_t uncompressed_size = 0;
  std::string data;

  Result<std::vector<Argument>> arguments() const;

  static void fields(auto& self, auto& visit) {
    visit("flags", self.flags);
    if (self.flags & kCompressed) visit("uncompressed_size", self.uncompressed_size);
    visit("items", self.data, Contents{{kMaxSize}, self});
  }

 private:
  // A format for `data` that validates the arguments when reading, and shows them when dumping.
  struct Contents : wire::Sized<std::uint32_t> {
    const ArgumentList& list;

    void read(wire::Reader& in, std::string& value) const;
    void dump(wire::Dumper& out, const std::string& value) const;
  };
};

struct LinkToAgeMessage : Message {
  static constexpr ClassId kClass{0x02E6, "plLinkToAgeMsg"};

  std::uint8_t flags = 0;
  AgeLink link;
  std::string link_in_animation;

  static void fields(auto& self, auto& visit) {
    Message::fields(self, visit);
    visit("flags", self.flags);
    visit("link", self.link);
    visit("link_in_animation", self.link_in_animation, SafeString{});
  }
};

struct LinkingManagerMessage : Message {
  static constexpr ClassId kClass{0x034B, "plLinkingMgrMsg"};
  static constexpr std::size_t kCommandBit = 0;
  static constexpr std::size_t kArgumentsBit = 1;

  BitVector contents;
  std::uint8_t command = 0;
  ArgumentList arguments;

  static void fields(auto& self, auto& visit) {
    Message::fields(self, visit);
    visit("contents", self.contents);
    if (self.contents.test(kCommandBit)) visit("command", self.command);
    if (self.contents.test(kArgumentsBit)) visit("arguments", self.arguments);
  }
};

struct LinkEffectsMessage : Message {
  static constexpr ClassId kClass{0x0300, "plLinkEffectsTriggerMsg"};

  std::int32_t invisibility_level = 0;
  bool leaving = false;
  Key avatar;
  std::uint32_t flags = 0;
  Key link_in_animation;

  static void fields(auto& self, auto& visit) {
    Message::fields(self, visit);
    visit("invisibility_level", self.invisibility_level);
    visit("leaving", self.leaving);
    visit("avatar", self.avatar, KeyFormat{});
    visit("flags", self.flags);
    visit("link_in_animation", self.link_in_animation, KeyFormat{});
  }
};

struct PseudoLinkMessage : Message {
  static constexpr ClassId kClass{0x0494, "plPseudoLinkEffectMsg"};

  Key destination;
  Key avatar;

  static void fields(auto& self, auto& visit) {
    Message::fields(self, visit);
    visit("destination", self.destination, KeyFormat{});
    visit("avatar", self.avatar, KeyFormat{});
  }
};

}  // namespace lattice::plasma
