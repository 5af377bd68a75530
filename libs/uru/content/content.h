#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/uuid.h"
#include "uru/content/cipher.h"
#include "uru/sdl/catalog.h"

namespace lattice::content {

using sdl::Problem;

struct Age {
  // The file's name without ".age".
  std::string name;
  // Negative for global ages, which hold shared data and are never linked to.
  std::int32_t sequence_prefix = 0;
  // How long an empty instance stays loaded; the largest value if the file says -1, for ever.
  std::uint32_t linger_seconds = 180;
};

// An instance that exists from the shard's first start.
struct PublicAge {
  // Nil if the shard is to make one up, once.
  Uuid instance;
  std::string file;
  std::string instance_name;
  std::string user_name;

  bool operator==(const PublicAge&) const = default;
};

struct SdlFile {
  // Without a folder, such as "Courtyard.sdl".
  std::string name;
  // Not encrypted, readable by the client's parser, and without descriptors that were refused.
  std::string bytes;
};

// Where a version of a descriptor is written, whether it loaded or not.
struct Definition {
  std::string name;
  int version = 0;
  std::string file;
  int line = 0;
};

struct Content {
  // Never null.
  std::shared_ptr<const sdl::Catalog> catalog = std::make_shared<sdl::Catalog>();
  // Both are ordered by file name, ignoring case.
  std::vector<Age> ages;
  std::vector<SdlFile> sdl_files;
  // May name ages that have no .age file here.
  std::vector<PublicAge> public_ages;
  std::vector<Definition> definitions;
  std::vector<Problem> problems;
  // What loaded, but deserves a look.
  std::vector<Problem> warnings;

  // Ignores case. Null if there is none.
  const Age* find_age(std::string_view name) const;
};

// Reads SDL/*.sdl, dat/*.age and static_ages.ini, with names in any letter case. Throws Failure
// if the folder is missing or has neither SDL/ nor dat/. `static_ages` may name a file that takes
// the place of the folder's, and must then be readable.
Content load_content(const std::filesystem::path& folder,
                     const std::optional<DroidKey>& droid_key = std::nullopt,
                     const std::filesystem::path& static_ages = {});

// The instances that the client's scripts look for; used if there is no static_ages.ini.
std::vector<PublicAge> standard_public_ages();

}  // namespace lattice::content
