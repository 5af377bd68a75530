#include "support/files.h"

#include <cstdlib>
#include <string>

#include "base/files.h"
#include "base/status.h"

namespace lattice::testing {

namespace fs = std::filesystem;

TempFolder::TempFolder() {
  std::string pattern = fs::temp_directory_path() / "lattice-test-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr) throw Failure("cannot create " + pattern);
  path_ = pattern;
}

TempFolder::~TempFolder() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

fs::path TempFolder::write(const fs::path& name, std::string_view bytes) const {
  fs::path file = path_ / name;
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
