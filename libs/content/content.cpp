#include "content/content.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "content/ages.h"
#include "content/paths.h"
#include "content/text_file.h"
#include "sdl/tokens.h"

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
    if (contents->guessed) report_guess(path, contents->text);
    return LoadedFile{path, label(path), std::move(*contents)};
  }

  // A wrong guess does no harm in a comment.
  void report_guess(const fs::path& path, std::string_view text) {
    for (const Line& line : significant_lines(text)) {
      if (std::ranges::none_of(line.text, [](unsigned char byte) { return byte >= 0x80; }))
        continue;
      content_.problems.push_back(
          {label(path), line.number,
           fmt::format("not UTF-8, so it was read as Windows-1252: '{}'; save the file as UTF-8",
                       printable(line.text))});
      return;
    }
  }

  std::vector<LoadedFile> read_all(const fs::path& folder, std::string_view extension) {
    std::vector<LoadedFile> files;
    const Result<std::vector<fs::path>> paths = list_folder(folder);
    if (!paths.ok()) {
      report(folder, paths.status().message());
      return files;
    }
    for (const fs::path& path : *paths) {
      // macOS leaves a hidden "._name" beside each file that it copies.
      if (path.filename().string().starts_with('.') ||
          !equals_ignoring_ascii_case(path.extension().string(), extension)) {
        continue;
      }
      if (!files.empty() && equals_ignoring_ascii_case(files.back().label, label(path))) {
        report(path, fmt::format("only letter case tells it from {}; remove one of them",
                                 files.back().label));
      } else if (std::optional<LoadedFile> file = read(path)) {
        files.push_back(std::move(*file));
      }
    }
    return files;
  }

  void load_descriptors(const fs::path& folder) {
    std::vector<sdl::Source> sources;
    for (auto& [path, name, contents] : read_all(folder, ".sdl")) {
      // The client knows no byte-order marks, no UTF-16 and no lines that end in CR alone.
      const bool readable = sdl::tokenize(contents.plain) == sdl::tokenize(contents.text);
      content_.sdl_files.push_back(
          {path.filename().string(), readable ? contents.plain : contents.text});
      sources.push_back({name, std::move(contents.text)});
    }
    content_.catalog = sdl::Catalog::build(sources, content_.problems);
  }

  void load_ages(const fs::path& folder) {
    for (const LoadedFile& file : read_all(folder, ".age")) {
      std::optional<Age> age =
          parse_age(file.path.stem().string(), file.contents.text, file.label, content_.problems);
      if (age) content_.ages.push_back(std::move(*age));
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
