#pragma once

#include "uru/plasma/message.h"

// Messages that command the receiving client itself. CCRs are the game's support staff.
namespace lattice::plasma {

struct ConsoleMessage : Message {
  static constexpr ClassId kClass{0x02F4, "plConsoleMsg"};

  std::uint32_t command = 0;
  std::string text;

  static void fields(auto& self, auto& visit) {
    Message::fields(self, visit);
    visit("command", self.command);
    visit("text", self.text, Latin1String{});
  }
};

struct BackdoorMessage : Message {
  static constexpr ClassId kClass{0x0465, "pfBackdoorMsg"};

  std::string target;
  std::string text;

  static void fields(auto& self, auto& visit) {
    Message::fields(self, visit);
    visit("target", self.target, SafeString{});
    visit("text", self.text, SafeString{});
  }
};

// The client reads nothing for this class, not even the fields that all messages share.
struct ClientMessage : NoFields {
  static constexpr ClassId kClass{0x0284, "plClientMsg"};
  static constexpr Role kRole = Role::kMessage;
};

struct CcrInvisibleMessage : Message {
  static constexpr ClassId kClass{0x0269, "plCCRInvisibleMsg"};

  Key avatar;
  std::uint8_t level = 0;

  static void fields(auto& self, auto& visit) {
    Message::fields(self, visit);
    visit("avatar", self.avatar, KeyFormat{});
    visit("level", self.level);
  }
};

struct CcrCommunicationMessage : Message {
  static constexpr ClassId kClass{0x02B7, "plCCRCommunicationMsg"};

  std::string text;
  std::uint32_t type = 0;
  std::uint32_t ccr_player = 0;

  static void fields(auto& self, auto& visit) {
    Message::fields(self, visit);
    visit("text", self.text, Latin1String{});
    visit("type", self.type);
    visit("ccr_player", self.ccr_player);
  }
};

}  // namespace lattice::plasma
