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

// The content folder: the descriptors, ages and public instances that a shard runs.
namespace lattice::content {

using sdl::Problem;

struct Age {
  // The file's name without ".age".
  std::string name;
  // The prefix is negative for global ages, which hold shared data and are never linked to.
  std::int32_t sequence_prefix = 0;
  // How long an empty instance stays loaded; the largest value if the file says -1, for ever.
  std::uint32_t linger_seconds = 180;
};

// An instance that exists from the shard's first start.
struct PublicAge {
  // The UUID is nil if the shard is to generate one, once.
  Uuid instance;
  std::string file;
  std::string instance_name;
  std::string user_name;

  bool operator==(const PublicAge&) const = default;
};

struct SdlFile {
  // The file's name without a folder, such as "Courtyard.sdl".
  std::string name;
  // What clients are served: plain text that their parser reads, without the refused descriptors.
  std::string bytes;
};

// Where a version of a descriptor is written, whether it loaded or not.
struct Definition {
  std::string name;
  int version = 0;
  std::string file;
  int line = 0;
  // The first mistake in it, if it did not load.
  std::optional<Problem> mistake;
};

struct Content {
  // The catalog is never null.
  std::shared_ptr<const sdl::Catalog> catalog = std::make_shared<sdl::Catalog>();
  // `ages` and `sdl_files` are ordered by file name, ignoring case.
  std::vector<Age> ages;
  std::vector<SdlFile> sdl_files;
  // A public instance may be of an age that has no .age file here.
  std::vector<PublicAge> public_ages;
  std::vector<Definition> definitions;
  std::vector<Problem> problems;
  // Warnings are about files that loaded, but deserve a look.
  std::vector<Problem> warnings;

  // Finds an age in any letter case, or null.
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

// Checks that new content keeps what saved states need of the old.

// Whether the problems advise against a change, or tell what it has done.
enum class Change { kProposed, kForced };

// One problem for each version in `published` that `now` lacks or defines in another way. Saved
// states name their version, and hold only values: by position, and without those at the default.
std::vector<Problem> check_published(const sdl::Catalog& published, const Content& now,
                                     Change change = Change::kProposed);

// Adds to check_published() each age whose sequence prefix has changed, which saved states carry.
std::vector<Problem> check_against(const Content& older, const Content& now);

}  // namespace lattice::content
