#include "base/scratch_folder.h"

#include <cstdlib>

#include "base/files.h"

namespace lattice {

ScratchFolder::ScratchFolder(const std::filesystem::path& parent) {
  std::string name = parent / "lattice-XXXXXX";
  if (mkdtemp(name.data()) == nullptr)
    system_error("cannot write in " + parent.string()).or_throw();
  path_ = name;
}

ScratchFolder::~ScratchFolder() {
  std::error_code left_behind;
  std::filesystem::remove_all(path_, left_behind);
}

}  // namespace lattice
