#include "uru/content/game_folder.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <set>

#include "base/files.h"
#include "base/text.h"
#include "uru/content/ages.h"
#include "uru/content/manifest.h"
#include "uru/content/page.h"
#include "uru/content/paths.h"
#include "uru/content/text_file.h"

namespace lattice::content {
namespace {

using Names = std::set<std::string>;
using Words = std::initializer_list<std::string_view>;

// The client is built in two ways, each with its own programs and manifests.
struct Edition {
  std::string_view name;
  // The names of the programs lack ".exe".
  std::string_view launcher;
  std::array<std::string_view, 2> programs;
};
constexpr std::array<Edition, 2> kEditions = {
    {{"External", "UruLauncher", {"UruExplorer", "UruCrashHandler"}},
     {"Internal", "plUruLauncher", {"plClient", "plCrashHandler"}}}};

// The files that the game reads from its own folder, in its spelling.
constexpr std::array<const char*, 3> kTopFiles = {"resource.dat", "TOS.txt", "ReleaseNotes.txt"};

bool has_any_extension(const fs::path& path, Words extensions) {
  return std::ranges::any_of(extensions, [&](auto wanted) { return has_extension(path, wanted); });
}

bool is_installer(const fs::path& path) {
  const std::string name = ascii_lower(path.filename().string());
  return has_extension(path, ".exe") &&
         std::ranges::any_of(Words{"vcredist", "vc_redist", "oalinst", "dxwebsetup", "physx"},
                             [&](auto start) { return name.starts_with(start); });
}

bool fits_windows(const std::string& name) {
  const auto forbidden = [](unsigned char letter) {
    return letter < ' ' ||
           std::string_view("<>:\"\\|?*").find(static_cast<char>(letter)) != std::string_view::npos;
  };
  return is_utf8(name) && trim(name) == name && std::ranges::none_of(name, forbidden);
}

class Survey {
 public:
  explicit Survey(fs::path folder) : folder_(std::move(folder)) {}

  GameFolder run() && {
    std::error_code error;
    if (!fs::is_directory(folder_, error) || !find_entry(folder_, "dat")) {
      throw Failure::not_found("{} has no dat/; name the folder that the game is installed in",
                               folder_.string());
    }
    // Folders get the spelling that the client uses, which matters to it on Linux.
    for (const fs::path& entry : list_folder(folder_).or_throw()) {
      const std::string name = ascii_lower(entry.filename().string());
      if (name == "dat") {
        take_folder(entry, "dat", {".age", ".prp", ".fni", ".csv", ".loc", ".p2f"}, game_.files);
      } else if (name == "sfx") {
        take_folder(entry, "sfx", {".ogg", ".wav", ".sub"}, game_.files);
      } else if (name == "avi") {
        take_movies(entry, "avi");
      } else if (name == "python") {
        take_folder(entry, "Python", {".pak"}, game_.code);
        read_code_key(entry);
      } else if (name != "sdl" && !take_program(entry)) {
        leave_out(entry);
      }
    }
    sort_into_ages();
    for (const auto& [name, paths] : age_manifests_) {
      game_.manifests[name].assign(paths.begin(), paths.end());
    }
    add_launcher_manifests();
    return std::move(game_);
  }

 private:
  void leave_out(const fs::path& entry) {
    if (entry.filename().string().starts_with('.')) return;
    game_.left_out.push_back(entry.lexically_relative(folder_).string());
  }

  void warn(const std::string& client_path, std::string cause) {
    const fs::path& path = game_.files.at(client_path).path;
    game_.warnings.push_back({path.lexically_relative(folder_).string(), 0, std::move(cause)});
  }

  static void check_name(const fs::path& path, const std::string& client_path) {
    if (!fits_windows(path.filename().string()) ||
        utf8_to_utf16(client_path).size() > kMaxClientPath) {
      throw Failure::invalid(path.string() + " has a name that Windows cannot take; rename it");
    }
  }

  void take(const fs::path& path, const std::string& client_path,
            std::map<std::string, GameFile>& into) {
    if (std::error_code error; !fs::is_regular_file(path, error)) {
      throw Failure::invalid(path.string() + " is not a regular file; replace or remove it");
    }
    check_name(path, client_path);
    if (const auto [other, added] = spellings_.emplace(fold_case(client_path), client_path);
        !added) {
      throw Failure::invalid("only letter case tells {} from {}; remove one of them", path.string(),
                             into.at(other->second).path.string());
    }
    into[client_path] = {path};
  }

  void take_folder(const fs::path& folder, const std::string& name, Words extensions,
                   std::map<std::string, GameFile>& into) {
    for (const fs::path& path : list_folder(folder).or_throw()) {
      if (has_any_extension(path, extensions)) {
        take(path, name + "\\" + path.filename().string(), into);
      } else {
        leave_out(path);
      }
    }
  }

  // Scripts and pages name a movie by its whole path, so it may be in a folder of its own.
  void take_movies(const fs::path& folder, const std::string& name) {
    for (const fs::path& path : list_folder(folder).or_throw()) {
      const std::string client_path = name + "\\" + path.filename().string();
      if (has_any_extension(path, {".webm", ".bik", ".avi"})) {
        take(path, client_path, game_.files);
      } else if (fs::is_directory(fs::symlink_status(path)) &&
                 !path.filename().string().starts_with('.')) {
        check_name(path, client_path);
        take_movies(path, client_path);
      } else {
        leave_out(path);
      }
    }
  }

  void read_code_key(const fs::path& folder) {
    const std::optional<fs::path> file = find_entry(folder, "encryption.key");
    if (!file || !fs::is_regular_file(*file)) return;
    const Result<std::string> bytes = read_file(*file, sizeof(DroidKey));
    if (!bytes.ok() || bytes->size() != sizeof(DroidKey)) return;
    std::memcpy(game_.code_key.emplace().data(), bytes->data(), sizeof(DroidKey));
  }

  bool take_program(const fs::path& path) {
    const std::string name = path.filename().string();
    const auto take_as = [&](const std::string& client_path, Names& group) {
      take(path, client_path, game_.files);
      group.insert(client_path);
      return true;
    };
    for (const Edition& edition : kEditions) {
      // A launcher knows itself by its exact name.
      const std::string launcher = fmt::format("{}.exe", edition.launcher);
      if (equals_ignoring_ascii_case(name, launcher)) {
        return take_as(launcher, launchers_[edition.name]);
      }
      for (const std::string_view stem : edition.programs) {
        const std::string program = fmt::format("{}.exe", stem);
        if (equals_ignoring_ascii_case(name, program)) {
          return take_as(program, programs_[edition.name]);
        }
      }
    }
    if (has_extension(path, ".dll")) return take_as(name, libraries_);
    for (const char* known : kTopFiles) {
      if (equals_ignoring_ascii_case(name, known)) return take_as(known, shared_);
    }
    if (!is_installer(path)) return false;
    take_as(name, installers_);
    game_.files.at(name).flags = ManifestEntry::kInstaller;
    return true;
  }

  // The client paths in an age's manifest, or null if there is no such age.
  Names* manifest_of(std::string_view age) {
    const auto found = ages_.find(fold_case(age));
    return found == ages_.end() ? nullptr : &age_manifests_[found->second];
  }

  void sort_into_ages() {
    for (const auto& [client_path, file] : game_.files) {
      if (!has_extension(file.path, ".age")) continue;
      const std::string age = file.path.stem().string();
      ages_[fold_case(age)] = age;
      age_manifests_[age].insert(client_path);
      check_pages(client_path, file.path);
      // The game reads every .age file at its start.
      shared_.insert(client_path);
    }
    for (const auto& [client_path, file] : game_.files) {
      if (has_extension(file.path, ".prp")) add_page(client_path, file.path);
      Names* manifest = manifest_of(file.path.stem().string());
      if (manifest != nullptr && has_any_extension(file.path, {".fni", ".csv"})) {
        claim(client_path, *manifest);
      }
    }
    // Every file that no age is known to need is shared: fonts, translations, movies and so on.
    for (const auto& [client_path, file] : game_.files) {
      if (client_path.find('\\') != std::string::npos && !claimed_.contains(client_path)) {
        shared_.insert(client_path);
      }
    }
    for (const std::string_view name : kEssentialManifests) {
      if (manifest_of(name) == nullptr) age_manifests_[std::string(name)];
    }
  }

  void check_pages(const std::string& client_path, const fs::path& age) {
    const Result<TextFile> file = read_text_file(age);
    if (!file.ok()) return;
    std::vector<std::string> missing = listed_pages(file->text);
    std::erase_if(missing, [&](const std::string& page) {
      return spelling_of(fmt::format("dat\\{}_District_{}.prp", age.stem().string(), page));
    });
    if (missing.empty()) return;
    warn(client_path, fmt::format("it lists pages that are missing: {}", fmt::join(missing, ", ")));
  }

  // A client path as it is spelled in the manifests, or null if there is no such file.
  const std::string* spelling_of(const std::string& client_path) const {
    const auto found = spellings_.find(fold_case(client_path));
    return found == spellings_.end() ? nullptr : &found->second;
  }

  void claim(const std::string& client_path, Names& manifest) {
    manifest.insert(client_path);
    claimed_.insert(client_path);
  }

  void add_page(const std::string& client_path, const fs::path& path) {
    Result<Page> page = read_page(path);
    if (!page.ok()) {
      warn(client_path, fmt::format("it does not read as a page ({}); export or copy it again",
                                    page.status().message()));
      const std::string name = path.filename().string();
      page = Page{.age = name.substr(0, ascii_lower(name).find("_district_"))};
    }
    Names* manifest = manifest_of(page->age);
    if (manifest == nullptr) {
      return warn(client_path,
                  fmt::format("there is no dat/{}.age, so the launcher will fetch it", page->age));
    }
    claim(client_path, *manifest);
    Names missing;
    for (const Sound& sound : page->sounds) {
      const std::string name = as_utf8(sound.name);
      if (const std::string* subtitles =
              spelling_of("sfx\\" + name.substr(0, name.rfind('.')) + ".sub")) {
        claim(*subtitles, *manifest);
      }
      if (const std::string* found = spelling_of("sfx\\" + name)) {
        // A sound is fetched once, so it must be unpacked for every age that plays it.
        game_.files.at(*found).flags |= sound.flags;
        claim(*found, *manifest);
      } else if (!sound.embedded && missing.insert(name).second) {
        warn(client_path, fmt::format("it plays sfx/{}, which is missing", name));
      }
    }
  }

  void add_manifest(const std::string& name, std::initializer_list<const Names*> groups) {
    if (manifest_of(name) != nullptr) {
      throw Failure::invalid(
          "the launcher's manifest {0} leaves no room for an age named {0}; rename the age", name);
    }
    std::vector<std::string>& manifest = game_.manifests[name];
    Names listed;
    for (const Names* group : groups) {
      for (const std::string& client_path : *group) {
        if (listed.insert(client_path).second) manifest.push_back(client_path);
      }
    }
  }

  void add_launcher_manifests() {
    add_manifest("DependencyPatcher", {&installers_});
    for (const Edition& edition : kEditions) {
      const std::string name(edition.name);
      const Names* launcher = &launchers_[edition.name];
      const Names* programs = &programs_[edition.name];
      if (launcher->empty() && !programs->empty()) {
        warn(*programs->begin(),
             fmt::format("there is no {}.exe beside it, and OpenUru's launcher fails unless it "
                         "finds itself in the manifest",
                         edition.launcher));
      }
      // OpenUru's launcher replaces itself with the first entry, whatever its name.
      add_manifest(name + "Patcher", {launcher, &installers_});
      add_manifest("Thin" + name, {launcher, programs, &libraries_, &shared_});
      add_manifest(name, {launcher, programs, &libraries_, &shared_, &claimed_});
      add_manifest("macThin" + name, {&shared_});
      add_manifest("mac" + name, {&shared_, &claimed_});
    }
  }

  const fs::path folder_;
  GameFolder game_;
  // The spellings of client paths and of ages, by their case-folded form.
  std::map<std::string, std::string> spellings_;
  std::map<std::string, std::string> ages_;
  std::map<std::string, Names> age_manifests_;
  // The client paths of each edition's launcher and other programs.
  std::map<std::string_view, Names> launchers_;
  std::map<std::string_view, Names> programs_;
  Names installers_;
  Names libraries_;
  // `shared_` holds what the game needs before any age, and `claimed_` what only ages need.
  Names shared_;
  Names claimed_;
};

}  // namespace

GameFolder survey_game(const fs::path& folder) { return Survey(folder).run(); }

}  // namespace lattice::content
