#include "uru/content/publish.h"

#include <utility>

#include "base/files.h"
#include "uru/content/client_forms.h"
#include "uru/content/download_store.h"
#include "uru/content/game_code.h"
#include "uru/content/paths.h"

namespace lattice::content {
namespace {

// The first line of each list that a later build may replace or remove.
constexpr std::string_view kOwnHeading = "# Written by lattice content manifest.\n";
constexpr std::string_view kCodeList = "python_pak.list";

// The text of a list that an earlier build wrote, or nothing if somebody else wrote it.
std::optional<std::string> own_text(const fs::path& file) {
  Result<TextFile> read = read_text_file(file);
  if (!read.ok() || !read->text.starts_with(kOwnHeading)) return std::nullopt;
  return std::move(read->text);
}

void refuse_to_replace(const fs::path& folder, std::string_view name) {
  const std::optional<fs::path> file = find_entry(folder, name);
  if (!file || own_text(*file)) return;
  throw Failure::forbidden(
      "{} was not written by this command; move it away, or choose another folder", file->string());
}

void write_if_changed(const fs::path& file, std::string_view bytes) {
  const Result<std::string> old = read_file(file, kMaxCodeBytes);
  if (!old.ok() || *old != bytes) write_file(file, bytes).or_throw();
}

ManifestEntry add_download(const GameFile& file, const std::optional<DroidKey>& key,
                           DownloadStore& store) {
  if (!is_age_data(file.path)) return store.add_file(file.path);
  const Result<std::string> bytes = age_data_for_client(file.path, key);
  bytes.status().within(file.path.string()).or_throw();
  return store.add_bytes(*bytes);
}

// Decrypts the code if it can, since a gateway then encrypts it with whatever key the shard has.
std::string read_code(const fs::path& file, const std::optional<DroidKey>& own_key,
                      const std::optional<DroidKey>& shard_key, std::vector<Problem>& warnings) {
  std::string bytes = read_file(file, kMaxCodeBytes).or_throw();
  if (!is_droid_encrypted(bytes) || (own_key && is_code_under_key(file, bytes, *own_key))) {
    Result<std::string> plain = decrypt(bytes, own_key);
    plain.status().within(file.string()).or_throw();
    return std::move(*plain);
  }
  if (const Status status = check_code_key(file, bytes, shard_key); !status.ok()) {
    warnings.push_back({file.string(), 0, status.message()});
  }
  return bytes;
}

// There is no SecurePreloader manifest. Without one the client asks the auth server, which sends
// this code, and the descriptors that the shard really runs.
void publish_code(const GameFolder& game, const fs::path& folder,
                  const std::optional<DroidKey>& key, std::vector<Problem>& warnings) {
  std::string list(kOwnHeading);
  fs::create_directories(game.code.empty() ? folder : folder / "Python");
  for (const auto& [client_path, file] : game.code) {
    const std::string bytes = read_code(file.path, game.code_key, key, warnings);
    write_if_changed(folder / "Python" / file.path.filename(), bytes);
    const std::uint64_t size =
        is_droid_encrypted(bytes) ? bytes.size() : encrypted_size(bytes.size());
    list += format_line(ListEntry{client_path, static_cast<std::uint32_t>(size)});
  }
  write_if_changed(find_entry(folder, kCodeList).value_or(folder / kCodeList), list);
}

void replace_manifests(const std::map<std::string, std::string>& texts, const fs::path& root,
                       DownloadStore& store) {
  std::vector<fs::path> stale;
  for (const fs::path& file : list_folder(root).or_throw()) {
    const auto text = has_extension(file, ".mfs") ? own_text(file) : std::nullopt;
    if (!text) continue;
    std::vector<Problem> ignored;
    for (const auto& [line, entry] : scan_manifest(*text, "", ignored)) {
      store.release(entry.download_path);
    }
    if (!texts.contains(file.filename())) stale.push_back(file);
  }
  for (const auto& [name, text] : texts) write_if_changed(root / name, text);
  for (const fs::path& file : stale) fs::remove(file);
}

}  // namespace

Published publish(const GameFolder& game, const DownloadFolders& folders,
                  const std::optional<DroidKey>& key,
                  const std::function<void(const std::string&)>& on_written) {
  for (const auto& [name, paths] : game.manifests) refuse_to_replace(folders.root, name + ".mfs");
  refuse_to_replace(folders.secure_root, kCodeList);
  for (const auto& [client_path, file] : game.code) {
    std::error_code missing;
    if (fs::equivalent(file.path.parent_path(), folders.secure_root / "Python", missing)) {
      throw Failure::invalid(
          "the output would replace the game's own Python/; choose another folder");
    }
  }

  DownloadStore store(folders.root);
  Published published;
  std::map<std::string, std::string> lines;
  for (const auto& [client_path, file] : game.files) {
    ManifestEntry entry = add_download(file, key, store);
    entry.client_path = client_path;
    entry.flags |= file.flags;
    lines[client_path] = format_line(entry);
    published.download_bytes += entry.download_size;
    if (std::exchange(published.written, store.written()) != store.written()) {
      on_written(client_path);
    }
  }
  store.commit();
  publish_code(game, folders.secure_root, key, published.warnings);

  std::map<std::string, std::string> texts;
  for (const auto& [name, paths] : game.manifests) {
    std::string& text = texts[name + ".mfs"] = kOwnHeading;
    for (const std::string& client_path : paths) text += lines.at(client_path);
  }
  replace_manifests(texts, folders.root, store);
  published.removed = store.sweep();
  return published;
}

}  // namespace lattice::content
