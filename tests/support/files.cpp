#include "support/files.h"

#include <cstdlib>

#include "base/files.h"
#include "base/status.h"

namespace lattice::testing {

namespace fs = std::filesystem;

fs::path TempFolder::write(const fs::path& name, std::string_view bytes) const {
  fs::path file = path() / name;
  fs::create_directories(file.parent_path());
  write_file(file, bytes).or_throw();
  return file;
}

fs::path source_dir() { return LATTICE_SOURCE_DIR; }

fs::path reference_dir() {
  const char* folder = std::getenv("LATTICE_REFERENCE_DIR");
  if (folder == nullptr) throw Failure("set LATTICE_REFERENCE_DIR to run the Reference suites");
  return folder;
}

}  // namespace lattice::testing
