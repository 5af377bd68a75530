#include "store/journal/sync_watermark.h"

#include <fmt/core.h>
#include <unistd.h>

#include <fstream>

namespace lattice::journal {

SyncWatermark SyncWatermark::read(const std::filesystem::path& folder) {
  SyncWatermark stored;
  std::ifstream file(folder / kFileName);
  return file >> stored.sequence >> stored.manifest >> stored.manifest_bytes ? stored
                                                                             : SyncWatermark();
}

bool SyncWatermark::write(const Descriptor& file) const {
  const std::string line = fmt::format("{:20} {:30} {:20}\n", sequence, manifest, manifest_bytes);
  return pwrite(file.get(), line.data(), line.size(), 0) == std::ssize(line);
}

bool SyncWatermark::manifest_is_whole(const std::filesystem::path& folder) const {
  std::error_code replaced;
  const std::uintmax_t size = std::filesystem::file_size(folder / manifest, replaced);
  return replaced || size >= manifest_bytes;
}

}  // namespace lattice::journal
