#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "runtime/settings/data_folder.h"
#include "runtime/settings/settings.h"
#include "uru/content/content.h"

namespace lattice::runtime {

// A copy in run/ of the content that a service has accepted. The content folder may have been
// edited since, so a service that comes back from a crash starts from the copy.
//
// The vault's copy exists from a full start until a clean stop. Under `lattice up`, all services
// start from that one.
class AcceptedContent {
 public:
  explicit AcceptedContent(const settings::DataFolder& folder,
                           const std::string& service = "vault");

  // Gives nothing if there is no copy, and warns if it is damaged. Problems are not kept.
  std::optional<content::Content> read() const;
  Status write(const content::Content& content) const;

  // A full start, with `content` from the folder that `settings` name. Throws Failure.
  void begin_run(const settings::Settings& settings, const content::Content& content) const;
  void end_run() const;
  // Whether the shard is running, or has crashed.
  bool run_is_open() const;
  // The content folder of the last full start. Empty for the sample age, or if there was none.
  std::string last_folder() const;
  bool is_last_folder(const settings::Settings& settings) const;

 private:
  const std::filesystem::path copy_;
  const std::filesystem::path folder_note_;
};

}  // namespace lattice::runtime
