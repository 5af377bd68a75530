#include "content/check_downloads.h"

#include <fmt/core.h>

#include <map>
#include <set>
#include <utility>

#include "base/text.h"
#include "content/manifest.h"
#include "content/paths.h"
#include "content/streams.h"
#include "content/text_file.h"

namespace lattice::content {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kCure = "build the manifests again, or mend this line";

// Empty if they agree.
std::string mismatch(const std::string& what, const Digest& found, const Digest& listed) {
  if (found.size != listed.size) {
    return fmt::format("{} has {} bytes, not {}", what, found.size, listed.size);
  }
  if (found.md5 == listed.md5) return "";
  return fmt::format("{} has the MD5 {}, not {}", what, found.md5, listed.md5);
}

class Checker {
 public:
  explicit Checker(const DownloadFolders& folders) : folders_(folders) {}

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
    // A gateway follows no link that leads out of the folder.
    const Result<fs::path> served = resolve_file(file.parent_path(), file.filename().string());
    const Result<TextFile> contents = served.ok() ? read_text_file(*served) : served.status();
    if (!contents.ok()) {
      fail(file, 0, contents.status().message());
      return "";
    }
    if (const std::optional<Line> line = guessed_line(*contents)) {
      report_.warnings.push_back({file.string(), line->number, describe_guess(*line)});
    }
    if (contents->text.empty()) report_.warnings.push_back({file.string(), 0, "the file is empty"});
    return contents->text;
  }

  void check_manifest(const fs::path& file) {
    const bool preloads = equals_ignoring_ascii_case(file.stem().string(), "SecurePreloader");
    bool warned = false;
    for (const auto& [line, entry] : scan_manifest(read(file), file, report_.problems)) {
      if (const std::string fault = fault_of(entry); !fault.empty()) {
        fail(file, line, fmt::format("{}; {}", fault, kCure));
      }
      if (preloads && has_extension(entry.client_path, ".sdl") && !std::exchange(warned, true)) {
        report_.warnings.push_back(
            {file.string(), line,
             "clients take their descriptors from here, and will not follow changes to the "
             "content; without this manifest they get the shard's own"});
      }
    }
  }

  std::string fault_of(const ManifestEntry& entry) {
    if (!is_plain_relative(entry.client_path)) {
      return fmt::format("'{}' would be written outside the game's folder", entry.client_path);
    }
    const Result<fs::path> file = resolve_file(folders_.root, entry.download_path);
    if (!file.ok()) return file.status().message();
    const bool gzipped =
        entry.flags & ManifestEntry::kGzipped || ascii_lower(entry.download_path).ends_with(".gz");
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
    report_.warnings.push_back({folders_.root.string(), 0,
                                "no launcher will start: it needs ExternalPatcher.mfs and "
                                "ThinExternal.mfs, or their Internal forms"});
  }

  void check_list(const fs::path& file) {
    // Gateways make this one from the content.
    if (equals_ignoring_ascii_case(file.filename().string(), "SDL_sdl.list")) return;
    for (const auto& [line, entry] : scan_file_list(read(file), file, report_.problems)) {
      ++report_.files;
      if (const std::string fault = fault_of(entry); !fault.empty()) {
        fail(file, line, fmt::format("{}; {}", fault, kCure));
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

  void check_code() {
    if (!folders_.root.empty() && has_manifest("SecurePreloader")) return;
    if (!folders_.secure_root.empty()) {
      std::error_code error;
      if (!fs::is_directory(folders_.secure_root, error)) return;
      if (find_entry(folders_.secure_root, "python_pak.list")) return;
      return fail(
          folders_.secure_root / "python_pak.list", 0,
          "it is missing, so the game would end after the login; build the manifests again");
    }
    const auto list =
        folders_.root.empty() ? std::nullopt : find_entry(folders_.root, "python_pak.list");
    if (!list) return;
    const Result<TextFile> contents = read_text_file(*list);
    if (contents.ok() && significant_lines(contents->text).empty()) return;
    fail(*list, 0, "players do not get this code; set files.secure_root to its folder");
  }

  const DownloadFolders& folders_;
  DownloadReport report_;
  std::map<std::pair<fs::path, bool>, Result<Digests>> measured_;
};

}  // namespace

DownloadReport check_downloads(const DownloadFolders& folders, const std::vector<Age>& ages) {
  return Checker(folders).run(ages);
}

}  // namespace lattice::content
