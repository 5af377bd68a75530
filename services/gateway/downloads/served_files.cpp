#include "gateway/downloads/served_files.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>

#include "base/text.h"
#include "uru/content/paths.h"
#include "uru/content/text_file.h"

namespace lattice::gateway {
namespace {

constexpr std::uint32_t kPieceBytes = 32 << 10;
static_assert(kPieceBytes % content::kCipherBlockSize == 0);

// The launcher and the game ask for these by name, and give up if one is missing.
constexpr std::array kStandardManifests = {
    "ExternalPatcher",  "ThinExternal",     "External",        "InternalPatcher",
    "ThinInternal",     "Internal",         "macThinExternal", "macExternal",
    "macThinInternal",  "macInternal",      "CustomAvatars",   "GlobalAvatars",
    "GlobalAnimations", "GlobalClothing",   "GlobalMarkers",   "GUI",
    "StartUp",          "DependencyPatcher"};

void require_folder(const std::filesystem::path& folder, std::string_view setting) {
  std::error_code unreadable;
  if (folder.empty() || std::filesystem::is_directory(folder, unreadable)) return;
  throw Failure::not_found("{} is not a folder; create it, or change {}", folder.string(), setting);
}

template <class Parse>
auto parse_file(const std::filesystem::path& file, Parse parse) -> decltype(parse("")) {
  const auto text = content::read_text_file(file);
  if (!text.ok()) return text.status();
  auto entries = parse(text->text);
  if (!entries.ok()) return entries.status().within(file.string());
  return entries;
}

}  // namespace

Result<Download> Download::open(const std::filesystem::path& path,
                                const std::optional<content::DroidKey>& key) {
  Download download;
  download.file_ = Descriptor(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  struct stat facts {};
  if (!download.file_.valid() || fstat(download.file_.get(), &facts) != 0) {
    return system_error("cannot read " + path.string());
  }
  if (is_reserved(download.file_)) return Status::over_limit(std::string(kOutOfDescriptors));
  if (content::encrypted_size(facts.st_size) > UINT32_MAX) {
    return Status::over_limit(path.string() +
                              " is larger than the 4 GiB that the protocol can carry");
  }
  download.plain_size_ = download.left_ = static_cast<std::uint32_t>(facts.st_size);
  std::string start(content::kCipherHeaderSize, '\0');
  start.resize(std::max<ssize_t>(0, pread(download.file_.get(), start.data(), start.size(), 0)));
  if (!key || content::is_droid_encrypted(start)) return download;
  // The client takes a download with fixed-key encryption for plain text, and fails silently.
  if (content::is_encrypted(start)) {
    return Status::unsupported(
        path.string() +
        " has the game's fixed-key encryption, which clients cannot read in a "
        "download; put the plain file there");
  }
  download.key_ = key;
  return download;
}

Download::Download(std::string bytes, const content::DroidKey& key)
    : bytes_(std::move(bytes)),
      key_(key),
      plain_size_(static_cast<std::uint32_t>(bytes_.size())),
      left_(plain_size_) {}

std::uint32_t Download::size() const {
  return key_ ? static_cast<std::uint32_t>(content::encrypted_size(plain_size_)) : plain_size_;
}

Result<std::string> Download::next_piece() {
  const std::uint32_t offset = plain_size_ - left_;
  std::string piece(std::min(left_, kPieceBytes), '\0');
  if (!file_.valid()) {
    bytes_.copy(piece.data(), piece.size(), offset);
  } else if (pread(file_.get(), piece.data(), piece.size(), offset) != std::ssize(piece)) {
    return Status::unavailable("the file became unreadable or shorter while it was being sent");
  }
  left_ -= static_cast<std::uint32_t>(piece.size());
  const bool first = !std::exchange(started_, true);
  if (!key_) return piece;
  return (first ? content::droid_header(plain_size_) : "") + content::droid_blocks(piece, *key_);
}

ServedFiles::ServedFiles(const settings::Settings::Files& settings, const content::Content& content,
                         const content::DroidKey& key)
    : root_(settings.root), secure_root_(settings.secure_root), key_(key) {
  replace(content);
  require_folder(root_, "files.root");
  require_folder(secure_root_, "files.secure_root");
}

void ServedFiles::replace(const content::Content& content) {
  auto copy = std::make_shared<const content::Content>(content);
  const std::lock_guard lock(mutex_);
  content_ = std::move(copy);
}

std::shared_ptr<const content::Content> ServedFiles::current() const {
  const std::lock_guard lock(mutex_);
  return content_;
}

Result<std::vector<content::ManifestEntry>> ServedFiles::manifest(const std::string& name) const {
  if (!root_.empty()) {
    const auto file = content::resolve_file(root_, name + ".mfs");
    if (!file.ok()) return file.status();
    return parse_file(*file, content::parse_manifest);
  }
  const auto is_named = [&](const char* known) { return equals_ignoring_ascii_case(name, known); };
  if (current()->find_age(name) != nullptr || std::ranges::any_of(kStandardManifests, is_named)) {
    return std::vector<content::ManifestEntry>();
  }
  return Status::not_found("the content has no such age, and files.root is not set");
}

Result<Download> ServedFiles::open(const std::string& path) const {
  if (root_.empty()) return Status::not_found("files.root is not set");
  const auto file = content::resolve_file(root_, path);
  if (!file.ok()) return file.status();
  return Download::open(*file, std::nullopt);
}

Result<std::vector<content::ListEntry>> ServedFiles::secure_list(
    const std::string& folder, const std::string& extension) const {
  const std::string name = ascii_lower(folder + "_" + extension);
  std::vector<content::ListEntry> entries;
  // The list of descriptors always comes from the content, so that clients have the descriptors
  // that the workers use.
  if (name == "sdl_sdl") {
    for (const auto held = current(); const content::SdlFile& file : held->sdl_files) {
      entries.push_back({"SDL\\" + file.name, Download(file.bytes, key_).size()});
    }
    return entries;
  }
  const auto file = secure_root_.empty() ? Status::not_found("files.secure_root is not set")
                                         : content::resolve_file(secure_root_, name + ".list");
  if (file.ok()) return parse_file(*file, content::parse_file_list);
  // A refusal would end the game of a player who brings their own code.
  if (name == "python_pak" && secure_root_.empty()) return entries;
  return file.status();
}

Result<Download> ServedFiles::open_secure(const std::string& path) const {
  std::string name = ascii_lower(path);
  std::ranges::replace(name, '\\', '/');
  for (const auto held = current(); const content::SdlFile& file : held->sdl_files) {
    if (name == "sdl/" + ascii_lower(file.name)) return Download(file.bytes, key_);
  }
  if (secure_root_.empty()) return Status::not_found("files.secure_root is not set");
  const auto file = content::resolve_file(secure_root_, path);
  if (!file.ok()) return file.status();
  return Download::open(*file, key_);
}

}  // namespace lattice::gateway
