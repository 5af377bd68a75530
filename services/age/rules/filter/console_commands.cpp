#include "age/rules/filter/console_commands.h"

#include <algorithm>
#include <array>

#include "base/text.h"

namespace lattice::plasma {
namespace {

constexpr std::int32_t kConsoleControlCode = 40;
constexpr std::size_t kMaxCommandSize = 128;
// Receivers would stop listening for the class, and so for their own console commands.
constexpr std::uint32_t kClearAfterBroadcast = 0x20;

constexpr auto kHarmlessCommands = std::to_array<std::string_view>({
    "avatar.spawn.dontpanic",
    "graphics.renderer.fog.setdefcolor",
    "graphics.renderer.fog.setdefexp",
    "graphics.renderer.fog.setdefexp2",
    "graphics.renderer.fog.setdeflinear",
    "graphics.renderer.setclearcolor",
    "graphics.renderer.setyon",
    "graphics.setdebugflag",
    "nav.pageinnode",
    "nav.pageoutnode",
});
// Enough for numbers and names, but not to quote, to name a variable or to begin another line.
constexpr std::string_view kPlainCharacters = "abcdefghijklmnopqrstuvwxyz0123456789 -._";

}  // namespace

bool is_harmless_console_command(const ControlEventMessage& message) {
  if (message.control_code != kConsoleControlCode || message.activated == 0) return false;
  if (!message.receivers.empty() || (message.broadcast_flags & kClearAfterBroadcast) != 0) {
    return false;
  }
  const std::string line = ascii_lower(message.command);
  return line.size() <= kMaxCommandSize &&
         line.find_first_not_of(kPlainCharacters) == std::string::npos &&
         std::ranges::count(kHarmlessCommands, line.substr(0, line.find(' '))) != 0;
}

}  // namespace lattice::plasma
