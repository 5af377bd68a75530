#include "runtime/settings/data_folder.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <cerrno>

namespace lattice::settings {

void DataFolder::create() const {
  std::error_code error;
  std::filesystem::create_directories(root_, error);
  if (error) {
    throw Failure("cannot create the data folder {}: {}; choose another with --data",
                  root_.string(), error.message());
  }
  for (const auto& folder : {run(), stores()}) {
    if (mkdir(folder.c_str(), 0700) != 0 && errno != EEXIST) {
      system_error("cannot create " + folder.string()).or_throw();
    }
  }
}

Descriptor DataFolder::try_lock(const std::string& name) const {
  const std::filesystem::path path = run() / (name + ".lock");
  Descriptor file(open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600));
  if (file.valid() && flock(file.get(), LOCK_EX | LOCK_NB) == 0) return file;
  if (errno != EWOULDBLOCK) system_error("cannot lock " + path.string()).or_throw();
  return Descriptor();
}

}  // namespace lattice::settings
