#include "cli/commands.h"

namespace lattice::cli {

void add_content_commands(Command root, Globals& /*globals*/) {
  root.add("content", "Check, reload and publish ages");
}

}  // namespace lattice::cli
