#pragma once

#include <filesystem>
#include <map>
#include <set>
#include <string>

#include "uru/content/digests.h"
#include "uru/content/manifest.h"

namespace lattice::content {

// The downloads in ROOT/payloads. Each is named after its contents and never changes, so a player
// who holds an older manifest still gets what it promised. All are gzipped, since OpenUru's client
// unpacks whatever it fetches. Every method throws Failure.
class Payloads {
 public:
  // Creates the folder, and keeps other builds out of it.
  explicit Payloads(const std::filesystem::path& root);

  // Both store the download unless it is there and sound. The entry lacks its client path.
  ManifestEntry add_file(const std::filesystem::path& file);
  ManifestEntry add_bytes(std::string_view bytes);

  // Makes what was added durable, so that manifests may name it.
  void commit();
  // For each download of a manifest that is about to be replaced.
  void release(const std::string& download_path);
  // Removes downloads that have been out of use for a day, and says how many.
  int sweep();
  int written() const { return written_; }

 private:
  Digest digest_source(const std::filesystem::path& file);
  void read_index();

  const std::filesystem::path folder_;
  Descriptor lock_;
  // What the last build and this one have measured, by the file's identity, size and times.
  std::map<std::string, Digests> known_;
  std::map<std::string, Digests> seen_;
  std::set<std::string> in_use_;
  int written_ = 0;
};

}  // namespace lattice::content
