#include "content/content.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "base/text.h"
#include "content/ages.h"
#include "content/client_forms.h"
#include "content/paths.h"
#include "content/text_file.h"
#include "sdl/parser.h"

namespace lattice::content {
namespace {

namespace fs = std::filesystem;

struct LoadedFile {
  fs::path path;
  // Relative to the content folder.
  std::string label;
  TextFile contents;
};

class Loader {
 public:
  Loader(fs::path folder, const std::optional<DroidKey>& droid_key)
      : folder_(std::move(folder)), droid_key_(droid_key) {}

  Content load() && {
    std::error_code error;
    if (!fs::is_directory(folder_, error)) {
      throw Failure(fmt::format(
          "the content folder {} does not exist or is not a folder; name the one that holds SDL/ "
          "and dat/",
          folder_.string()));
    }
    const std::optional<fs::path> descriptors = find_entry(folder_, "SDL");
    const std::optional<fs::path> ages = find_entry(folder_, "dat");
    if (!descriptors && !ages) {
      throw Failure(fmt::format(
          "the content folder {} has neither SDL/ nor dat/; name the folder that holds them, or "
          "copy the game's .sdl files into SDL/ and its .age files into dat/",
          folder_.string()));
    }
    if (descriptors) load_descriptors(*descriptors);
    if (ages) load_ages(*ages);
    load_public_ages();
    return std::move(content_);
  }

 private:
  std::string label(const fs::path& path) const {
    return path.lexically_relative(folder_).string();
  }

  void report(const fs::path& path, std::string cause) {
    content_.problems.push_back({label(path), 0, std::move(cause)});
  }

  std::optional<LoadedFile> read(const fs::path& path) {
    Result<TextFile> contents = read_text_file(path, droid_key_);
    if (!contents.ok() || contents->text.empty()) {
      report(path, contents.ok() ? "the file is empty" : contents.status().message());
      return std::nullopt;
    }
    if (const std::optional<Line> line = guessed_line(*contents)) {
      content_.warnings.push_back({label(path), line->number, describe_guess(*line)});
    }
    return LoadedFile{path, label(path), std::move(*contents)};
  }

  std::vector<LoadedFile> read_all(const fs::path& folder, std::string_view extension) {
    std::vector<LoadedFile> files;
    const Result<std::vector<fs::path>> paths = list_folder(folder);
    if (!paths.ok()) {
      report(folder, paths.status().message());
      return files;
    }
    for (const fs::path& path : *paths) {
      if (!has_extension(path, extension)) continue;
      if (!files.empty() && equals_ignoring_ascii_case(files.back().label, label(path))) {
        report(path, fmt::format("only letter case tells it from {}; remove one of them",
                                 files.back().label));
      } else if (std::optional<LoadedFile> file = read(path)) {
        files.push_back(std::move(*file));
      }
    }
    return files;
  }

  // The catalog is built from what clients are served, so the two cannot disagree.
  void load_descriptors(const fs::path& folder) {
    sdl::DescriptorTable seen;
    std::vector<sdl::Source> served;
    for (const auto& [path, name, contents] : read_all(folder, ".sdl")) {
      const sdl::Source source{name, without_stray_blanks(contents.text)};
      const std::vector<sdl::Passage> passages =
          sdl::parse_source(source, sdl::Language::kClient, seen, content_.problems);
      for (const sdl::Passage& passage : passages) {
        if (passage.name.empty()) continue;
        content_.definitions.push_back({passage.name, passage.version, name, passage.line});
      }
      served.push_back({name, sdl_for_client(contents.plain, source.text, passages)});
      content_.sdl_files.push_back({path.filename().string(), served.back().text});
    }
    content_.catalog = sdl::Catalog::build(served, content_.problems);
  }

  void load_ages(const fs::path& folder) {
    std::map<std::int32_t, std::string> prefix_owners;
    for (const auto& [path, name, contents] : read_all(folder, ".age")) {
      std::optional<Age> age = parse_age(std::string(trim(path.stem().string())), contents.text,
                                         name, content_.problems);
      if (!age) continue;
      if (const auto [owner, added] = prefix_owners.emplace(age->sequence_prefix, name); !added) {
        content_.problems.push_back(
            {name, sequence_prefix_line(contents.text),
             fmt::format("{} has the sequence prefix {} too, so clients would mix up their pages; "
                         "export one of the ages with another",
                         owner->second, age->sequence_prefix)});
      }
      content_.ages.push_back(std::move(*age));
    }
  }

  void load_public_ages() {
    const std::optional<fs::path> path = find_entry(folder_, "static_ages.ini");
    if (!path) {
      content_.public_ages = standard_public_ages();
    } else if (const std::optional<LoadedFile> file = read(*path)) {
      content_.public_ages = parse_public_ages(file->contents.text, file->label, content_.problems);
    }
  }

  fs::path folder_;
  std::optional<DroidKey> droid_key_;
  Content content_;
};

}  // namespace

const Age* Content::find_age(std::string_view name) const {
  const auto found = std::ranges::find_if(
      ages, [&](const Age& age) { return equals_ignoring_ascii_case(age.name, name); });
  return found != ages.end() ? &*found : nullptr;
}

Content load_content(const fs::path& folder, const std::optional<DroidKey>& droid_key) {
  return Loader(folder, droid_key).load();
}

}  // namespace lattice::content
