#pragma once

#include "uru/plasma/avatar_messages.h"

// The console commands that one player may run on the others' clients.
namespace lattice::plasma {

// Whether the message does nothing but run a command that the H'uru client takes from the network.
// Older clients run any command, so the server is their only guard.
bool is_harmless_console_command(const ControlEventMessage& message);

}  // namespace lattice::plasma
