#include "uru/content/content.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "base/text.h"
#include "uru/content/ages.h"
#include "uru/content/client_forms.h"
#include "uru/content/paths.h"
#include "uru/content/text_file.h"
#include "uru/sdl/parser.h"

namespace lattice::content {
namespace {

struct LoadedFile {
  fs::path path;
  // The path relative to the content folder, for problems.
  std::string label;
  TextFile contents;
};

class Loader {
 public:
  Loader(fs::path folder, const std::optional<DroidKey>& droid_key)
      : folder_(std::move(folder)), droid_key_(droid_key) {}

  Content load(const fs::path& static_ages) && {
    std::error_code error;
    if (!fs::is_directory(folder_, error)) {
      throw Failure::not_found(
          "the content folder {} does not exist or is not a folder; name the one that holds SDL/ "
          "and dat/",
          folder_.string());
    }
    const std::optional<fs::path> descriptors = find_entry(folder_, "SDL");
    const std::optional<fs::path> ages = find_entry(folder_, "dat");
    if (!descriptors && !ages) {
      throw Failure::not_found(
          "the content folder {} has neither SDL/ nor dat/; name the folder that holds them, or "
          "copy the game's .sdl files into SDL/ and its .age files into dat/",
          folder_.string());
    }
    if (descriptors) {
      load_descriptors(*descriptors);
    } else {
      content_.warnings.push_back({"SDL", 0,
                                   "there is no such folder, so no age or avatar has any state; "
                                   "copy the game's .sdl files there"});
    }
    if (ages) load_ages(*ages);
    load_public_ages(static_ages);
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
    warn_of_guess(*contents, label(path));
    return LoadedFile{path, label(path), std::move(*contents)};
  }

  void warn_of_guess(const TextFile& contents, const std::string& name) {
    if (const std::optional<Line> line = guessed_line(contents)) {
      content_.warnings.push_back({name, line->number, describe_guess(*line), true});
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
      std::vector<Problem> mistakes;
      const std::vector<sdl::DescriptorSpan> spans =
          sdl::parse_source(source, sdl::Language::kClient, seen, mistakes);
      for (const sdl::DescriptorSpan& span : spans) {
        if (span.name.empty()) continue;
        content_.definitions.push_back({span.name, span.version, name, span.line});
        const auto mistake = std::ranges::find_if(
            mistakes, [&](const Problem& problem) { return problem.line >= span.line; });
        if (!span.accepted && mistake != mistakes.end())
          content_.definitions.back().mistake = *mistake;
      }
      content_.problems.insert(content_.problems.end(), mistakes.begin(), mistakes.end());
      served.push_back({name, sdl_for_client(contents.plain, source.text, spans)});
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

  void load_public_ages(const fs::path& replacement) {
    const std::optional<fs::path> own = find_entry(folder_, "static_ages.ini");
    if (!replacement.empty()) {
      const Result<TextFile> contents = read_text_file(replacement, droid_key_);
      contents.status().within(replacement.string()).or_throw();
      warn_of_guess(*contents, replacement.string());
      if (contents->text.empty()) {
        content_.warnings.push_back({replacement.string(), 0, "the file is empty"});
      }
      take_public_ages(contents->text, replacement.string());
      if (own) report_hidden_ages(*own, replacement);
    } else if (!own) {
      content_.public_ages = standard_public_ages();
    } else if (const std::optional<LoadedFile> file = read(*own)) {
      take_public_ages(file->contents.text, file->label);
    }
  }

  void take_public_ages(std::string_view text, const std::string& file) {
    const std::vector<PublicAge> standard = standard_public_ages();
    for (auto& [line, listed] : scan_public_ages(text, file, content_.problems)) {
      const std::string name = printable(listed.file);
      if (const Age* age = content_.find_age(listed.file); age == nullptr) {
        // DIRTSAND's own file lists the standard ages, whether a shard has them or not.
        const bool usual = std::ranges::count(standard, listed.file, &PublicAge::file) != 0;
        const std::string cause =
            has_extension(listed.file, ".age")
                ? fmt::format("there is no age '{}'; write the Filename without .age", name)
                : fmt::format(
                      "no dat/{}.age is loaded, so players may find this instance and not "
                      "get in; add that file, or mend the Filename",
                      name);
        (usual ? content_.warnings : content_.problems).push_back({file, line, cause});
      } else if (age->sequence_prefix < 0) {
        content_.problems.push_back(
            {file, line, name + " has a negative sequence prefix, so nobody can link to it"});
      }
      content_.public_ages.push_back(std::move(listed));
    }
  }

  void report_hidden_ages(const fs::path& own, const fs::path& replacement) {
    const Result<TextFile> contents = read_text_file(own, droid_key_);
    if (!contents.ok()) return;
    std::vector<Problem> unused;
    for (const ListedAge& hidden : scan_public_ages(contents->text, "", unused)) {
      const auto stands_in = [&](const PublicAge& listed) { return covers(listed, hidden.entry); };
      if (std::ranges::any_of(content_.public_ages, stands_in)) continue;
      content_.problems.push_back(
          {label(own), hidden.line,
           fmt::format("this instance of {} is not made, since {} takes the place of this file; "
                       "move the section there, or remove it",
                       printable(hidden.entry.file), replacement.string())});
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

Content load_content(const fs::path& folder, const std::optional<DroidKey>& droid_key,
                     const fs::path& static_ages) {
  return Loader(folder, droid_key).load(static_ages);
}

}  // namespace lattice::content
