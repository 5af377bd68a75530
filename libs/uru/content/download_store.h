#pragma once

#include <filesystem>
#include <map>
#include <set>
#include <string>

#include "base/files.h"
#include "uru/content/digests.h"
#include "uru/content/manifest.h"

namespace lattice::content {

// The downloads in ROOT/payloads. Each is named after its contents and never changes, so a player
// who holds an older manifest still gets what it promised. All are gzipped, since OpenUru's client
// unpacks whatever it fetches. Every method throws Failure.
class DownloadStore {
 public:
  // Creates the folder, and keeps other builds out of it.
  explicit DownloadStore(const std::filesystem::path& root);

  // Both store the download unless an intact copy is there. The caller sets the client path.
  ManifestEntry add_file(const std::filesystem::path& file);
  ManifestEntry add_bytes(std::string_view bytes);

  // Makes what was added durable, so that manifests may name it.
  void commit();
  // Starts the day of grace of a download whose manifest is about to be replaced.
  void release(const std::string& download_path);
  // Removes downloads that have been out of use for a day, and says how many.
  int sweep();
  int written() const { return written_; }

 private:
  Digest digest_original(const std::filesystem::path& file);
  void read_index();

  const std::filesystem::path folder_;
  Descriptor lock_;
  // Digests by file fingerprint. `known_` starts as the last build's index, and `seen_` holds those
  // of this build, which become the next index.
  std::map<std::string, Digests> known_;
  std::map<std::string, Digests> seen_;
  std::set<std::string> in_use_;
  int written_ = 0;
};

}  // namespace lattice::content
