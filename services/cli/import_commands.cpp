#include "cli/commands.h"

namespace lattice::cli {

void add_import_commands(Command root, Globals& /*globals*/) {
  root.add("import", "Move another server's shard in");
}

}  // namespace lattice::cli
