#pragma once

#include <filesystem>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "base/files.h"
#include "runtime/settings/settings.h"
#include "uru/content/cipher.h"
#include "uru/content/content.h"
#include "uru/content/manifest.h"

namespace lattice::gateway {

// A file on its way to a client, read piece by piece.
class Download {
 public:
  // With a key, the file is encrypted as it is read, unless it is "notthedroids" already.
  static Result<Download> open(const std::filesystem::path& path,
                               const std::optional<content::DroidKey>& key);
  Download(std::string bytes, const content::DroidKey& key);

  // The size of all the pieces together.
  std::uint32_t size() const;
  // An empty file has one empty piece.
  Result<std::string> next_piece();
  bool done() const { return started_ && left_ == 0; }

 private:
  Download() = default;

  Descriptor file_;
  std::string bytes_;
  std::optional<content::DroidKey> key_;
  std::uint32_t plain_size_ = 0;
  std::uint32_t left_ = 0;
  bool started_ = false;
};

// The manifests and files that clients may fetch. Names match in any letter case, and none leads
// out of its folder. It reads the disk, so it is called away from the gateway's loop.
class ServedFiles {
 public:
  ServedFiles(const settings::Settings::Files& settings, const content::Content& content,
              const content::DroidKey& key);

  // Downloads that have begun go on with the old content.
  void replace(const content::Content& content);

  // What a file connection serves. A failure says why, for the log.
  Result<std::vector<content::ManifestEntry>> manifest(const std::string& name) const;
  Result<Download> open(const std::string& path) const;

  // What an auth connection serves: descriptors and game code, always encrypted.
  Result<std::vector<content::ListEntry>> secure_list(const std::string& folder,
                                                      const std::string& extension) const;
  Result<Download> open_secure(const std::string& path) const;

 private:
  std::shared_ptr<const content::Content> current() const;

  const std::filesystem::path root_;
  const std::filesystem::path secure_root_;
  const content::DroidKey key_;
  mutable std::mutex mutex_;
  std::shared_ptr<const content::Content> content_;
};

}  // namespace lattice::gateway
