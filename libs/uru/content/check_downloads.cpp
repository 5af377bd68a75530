#include "uru/content/check_downloads.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "base/files.h"
#include "base/text.h"
#include "uru/content/client_forms.h"
#include "uru/content/digests.h"
#include "uru/content/game_code.h"
#include "uru/content/manifest.h"
#include "uru/content/paths.h"
#include "uru/content/text_file.h"

namespace lattice::content {
namespace {

constexpr std::string_view kCure = "build the manifests again, or mend this line";
constexpr std::string_view kNoCode =
    "no Python/*.pak is offered, and a released client runs no other code; pack the game's "
    "scripts, and build the manifests again";

// Says how two digests differ, or is empty if they agree.
std::string mismatch(const std::string& what, const Digest& found, const Digest& listed) {
  if (found.size != listed.size) {
    return fmt::format("{} has {} bytes, not {}", what, found.size, listed.size);
  }
  if (found.md5 == listed.md5) return "";
  return fmt::format("{} has the MD5 {}, not {}", what, found.md5, listed.md5);
}

bool is_gzipped(const ManifestEntry& entry) {
  return entry.flags & ManifestEntry::kGzipped || ascii_lower(entry.download_path).ends_with(".gz");
}

// Client paths have backslashes, which fs::path takes for part of a name.
fs::path last_part(const std::string& client_path) {
  return client_path.substr(client_path.rfind('\\') + 1);
}

class Checker {
 public:
  Checker(const DownloadFolders& folders, const std::optional<DroidKey>& key)
      : folders_(folders), key_(key) {}

  DownloadReport run(const std::vector<Age>& ages) && {
    if (const auto manifests = lists_in(folders_.root, ".mfs", "files.root")) {
      for (const fs::path& file : *manifests) check_manifest(file);
      check_names(ages);
    }
    if (const auto lists = lists_in(folders_.secure_root, ".list", "files.secure_root")) {
      for (const fs::path& file : *lists) check_list(file);
    }
    check_code();
    report_.files += static_cast<int>(measured_.size());
    return std::move(report_);
  }

 private:
  void fail(const fs::path& file, int line, std::string cause) {
    report_.problems.push_back({file.string(), line, std::move(cause)});
  }

  void warn(const fs::path& file, int line, std::string cause) {
    report_.warnings.push_back({file.string(), line, std::move(cause)});
  }

  // Reports a cause only once, since a tool that causes it does so in thousands of lines.
  void warn_once(const fs::path& file, int line, const std::string& cause) {
    if (warned_.insert(cause).second) warn(file, line, cause);
  }

  std::optional<std::vector<fs::path>> lists_in(const fs::path& folder, std::string_view extension,
                                                std::string_view setting) {
    if (folder.empty()) return std::nullopt;
    Result<std::vector<fs::path>> files = list_folder(folder);
    if (!files.ok()) {
      fail(folder, 0, fmt::format("{}; change {}", files.status().message(), setting));
      return std::nullopt;
    }
    std::erase_if(*files, [&](const fs::path& file) { return !has_extension(file, extension); });
    return *files;
  }

  std::string read(const fs::path& file) {
    ++report_.lists;
    // A gateway follows no symbolic link that leads out of the folder.
    const Result<fs::path> served = resolve_file(file.parent_path(), file.filename().string());
    const Result<TextFile> contents = served.ok() ? read_text_file(*served) : served.status();
    if (!contents.ok()) {
      fail(file, 0, contents.status().message());
      return "";
    }
    if (const std::optional<Line> line = guessed_line(*contents)) {
      warn(file, line->number, describe_guess(*line));
    }
    if (contents->text.empty()) warn(file, 0, "the file is empty");
    return contents->text;
  }

  void check_manifest(const fs::path& file) {
    const std::string name = ascii_lower(file.stem().string());
    const bool preloads = name == "securepreloader";
    const auto entries = scan_manifest(read(file), file, report_.problems);
    for (const auto& [line, entry] : entries) {
      if (const std::string fault = fault_of(entry); !fault.empty()) {
        fail(file, line, fmt::format("{}; {}", fault, kCure));
      } else {
        check_form(file, line, entry);
      }
      if (preloads && has_extension(last_part(entry.client_path), ".pak")) preloads_code_ = true;
      if (preloads && has_extension(last_part(entry.client_path), ".sdl")) {
        warn_once(file, line,
                  "clients take their descriptors from here, and will not follow changes to the "
                  "content; without this manifest they get the shard's own");
      }
    }
    if ((name == "externalpatcher" || name == "internalpatcher") && entries.size() > 1) {
      const auto is_launcher = [](const auto& listed) {
        return ascii_lower(listed.entry.client_path).ends_with("urulauncher.exe");
      };
      if (!is_launcher(entries.front()) && std::ranges::any_of(entries, is_launcher)) {
        warn(file, entries.front().line,
             "OpenUru's launcher replaces itself with the first entry; put the launcher here");
      }
    }
  }

  // Checks that clients can use the file that a valid manifest line delivers.
  void check_form(const fs::path& manifest, int line, const ManifestEntry& entry) {
    if (!is_gzipped(entry) && (entry.flags & ManifestEntry::kBundle) == 0) {
      warn_once(manifest, line,
                "OpenUru's client cannot use this or any other download that is not gzipped; "
                "build the manifests again");
    }
    const fs::path name = last_part(entry.client_path);
    if (!is_code(name) && !is_age_data(name)) return;
    const fs::path file = resolve_file(folders_.root, entry.download_path).or_throw();
    if (!opened_.insert(file).second) return;
    const Result<std::string> bytes = read_download(file, is_gzipped(entry), kMaxCodeBytes);
    if (!bytes.ok()) return fail(manifest, line, bytes.status().message());
    if (is_code(name)) return check_key(manifest, line, entry.client_path, *bytes);
    if (is_droid_encrypted(*bytes)) {
      fail(manifest, line,
           fmt::format("'{}' is encrypted as notthedroids, which no client reads in such a file; "
                       "build the manifests again",
                       entry.client_path));
    } else if (!is_encrypted(*bytes) && needs_encryption(*bytes)) {
      warn_once(manifest, line,
                "OpenUru's released client cannot open this or any other .age, .fni or .csv file "
                "that is not encrypted; build the manifests again");
    }
  }

  void check_key(const fs::path& list, int line, const std::string& client_path,
                 std::string_view bytes) {
    const Status status = check_code_key(last_part(client_path), bytes, key_);
    if (status.ok()) return;
    if (!key_ && is_droid_encrypted(bytes)) return warn_once(list, line, status.message());
    fail(list, line, fmt::format("'{}': {}", client_path, status.message()));
  }

  std::string fault_of(const ManifestEntry& entry) {
    if (!is_plain_relative(entry.client_path)) {
      return fmt::format("'{}' would be written outside the game's folder", entry.client_path);
    }
    const Result<fs::path> file = resolve_file(folders_.root, entry.download_path);
    if (!file.ok()) return file.status().message();
    const bool gzipped = is_gzipped(entry);
    auto found = measured_.find({*file, gzipped});
    if (found == measured_.end()) {
      found = measured_.emplace(std::pair(*file, gzipped), measure(*file, gzipped)).first;
    }
    const Result<Digests>& digests = found->second;
    const std::string name = fmt::format("'{}'", entry.download_path);
    if (!digests.ok()) return digests.status().within(name).message();
    // Other tools leave the download's own fields blank for a file that is sent as it is.
    if (gzipped || entry.download_size != 0) {
      std::string fault =
          mismatch(name, digests->packed, {entry.download_md5, entry.download_size});
      if (!fault.empty()) return fault;
    }
    if (entry.flags & ManifestEntry::kBundle) return "";
    return mismatch(gzipped ? name + ", unpacked," : name, digests->plain, {entry.md5, entry.size});
  }

  bool has_manifest(std::string_view name) const {
    return find_entry(folders_.root, fmt::format("{}.mfs", name)).has_value();
  }

  void check_names(const std::vector<Age>& ages) {
    std::set<std::string> reported;
    const auto require = [&](std::string_view name, std::string_view when) {
      if (has_manifest(name) || !reported.insert(ascii_lower(name)).second) return;
      fail(folders_.root / fmt::format("{}.mfs", name), 0,
           fmt::format("it is missing, so the game would end {}; build the manifests again", when));
    };
    for (const std::string_view name : kEssentialManifests) require(name, "at its start");
    for (const Age& age : ages) {
      if (age.sequence_prefix >= 0) require(age.name, "at a link to that age");
    }
    const auto launches = [&](const std::string& edition) {
      return has_manifest(edition + "Patcher") && has_manifest("Thin" + edition);
    };
    if (launches("External") || launches("Internal")) return;
    warn(folders_.root, 0,
         "no launcher will start: it needs ExternalPatcher.mfs and ThinExternal.mfs, or their "
         "Internal forms");
  }

  void check_list(const fs::path& file) {
    // Gateways make the list of descriptors from the content, and never serve this file.
    if (equals_ignoring_ascii_case(file.filename().string(), "SDL_sdl.list")) return;
    for (const auto& [line, entry] : scan_file_list(read(file), file, report_.problems)) {
      ++report_.files;
      if (const std::string fault = fault_of(entry); !fault.empty()) {
        fail(file, line, fmt::format("{}; {}", fault, kCure));
      } else if (is_code(last_part(entry.path))) {
        const Result<std::string> bytes =
            read_file(resolve_file(folders_.secure_root, entry.path).or_throw(), kMaxCodeBytes);
        bytes.ok() ? check_key(file, line, entry.path, *bytes)
                   : fail(file, line, bytes.status().message());
      }
    }
  }

  std::string fault_of(const ListEntry& entry) const {
    const Result<fs::path> file = resolve_file(folders_.secure_root, entry.path);
    const Result<std::string> start =
        file.ok() ? read_part(*file, 0, kCipherHeaderSize) : file.status();
    if (!start.ok()) return start.status().message();
    if (is_encrypted(*start) && !is_droid_encrypted(*start)) {
      return fmt::format(
          "'{}' has the fixed-key encryption, which clients cannot read in a download", entry.path);
    }
    // A plain file is encrypted on its way, and may be listed with either size.
    const std::uint64_t size = fs::file_size(*file);
    if (entry.size == size || (!is_encrypted(*start) && entry.size == encrypted_size(size)))
      return "";
    return fmt::format("'{}' has {} bytes, not {}", entry.path, size, entry.size);
  }

  static bool lists_nothing(const fs::path& list) {
    const Result<TextFile> contents = read_text_file(list);
    return contents.ok() && significant_lines(contents->text).empty();
  }

  // H'uru's client takes its code from SecurePreloader.mfs if there is one, and otherwise from the
  // list, as OpenUru's always does.
  void check_code() {
    const bool served = !folders_.secure_root.empty();
    const fs::path& folder = served ? folders_.secure_root : folders_.root;
    if (std::error_code error; !fs::is_directory(folder, error)) return;
    const std::optional<fs::path> list = find_entry(folder, "python_pak.list");
    const fs::path place = list.value_or(folder / "python_pak.list");
    const bool lists_code = list && !lists_nothing(*list);
    if (!folders_.root.empty() && has_manifest("SecurePreloader")) {
      if (!preloads_code_) {
        warn(folders_.root / "SecurePreloader.mfs", 0, std::string(kNoCode));
      } else if (!served || !lists_code) {
        warn(place, 0,
             "OpenUru's client gets no code, since it asks only for this list in "
             "files.secure_root");
      }
    } else if (served && !list) {
      fail(place, 0,
           "it is missing, so the game would end after the login; build the manifests again");
    } else if (!lists_code) {
      warn(served || list ? place : folder, 0, std::string(kNoCode));
    } else if (!served) {
      fail(place, 0, "players do not get this code; set files.secure_root to its folder");
    }
  }

  const DownloadFolders& folders_;
  const std::optional<DroidKey> key_;
  DownloadReport report_;
  bool preloads_code_ = false;
  std::set<std::string> warned_;
  std::set<fs::path> opened_;
  std::map<std::pair<fs::path, bool>, Result<Digests>> measured_;
};

}  // namespace

DownloadReport check_downloads(const DownloadFolders& folders, const std::vector<Age>& ages,
                               const std::optional<DroidKey>& key) {
  return Checker(folders, key).run(ages);
}

}  // namespace lattice::content
