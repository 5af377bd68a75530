#include "uru/content/page.h"

#include "uru/content/digests.h"
#include "uru/content/manifest.h"
#include "uru/content/paths.h"
#include "uru/plasma/types.h"

namespace lattice::content {
namespace {

constexpr std::uint32_t kPageVersion = 6;
constexpr std::uint16_t kSoundBufferClass = 0x0029;
// A header or a sound buffer starts with at most two names, and the numbers around them.
constexpr std::size_t kMaxObjectBytes = 2 * plasma::SafeString::kMaxSize + 128;
constexpr std::size_t kMaxIndexBytes = std::size_t{64} << 20;

struct Header {
  std::uint32_t version = 0;
  plasma::Location location;
  std::string age;
  std::string page;
  std::uint16_t engine_version = 0;
  std::uint32_t data_size = 0;
  std::uint32_t data_start = 0;
  std::uint32_t index_start = 0;

  static void fields(Header& self, wire::Reader& visit) {
    visit("version", self.version);
    plasma::require(visit, self.version == kPageVersion, "not that of Myst Online");
    visit("location", self.location);
    visit("age", self.age, plasma::SafeString{});
    visit("page", self.page, plasma::SafeString{});
    visit("engine_version", self.engine_version);
    visit("data_size", self.data_size);
    visit("data_start", self.data_start);
    visit("index_start", self.index_start);
  }
};

struct SoundBuffer {
  static constexpr std::uint32_t kExternal = 0x1;
  static constexpr std::uint32_t kOneChannel = 0x4 | 0x8;
  static constexpr std::uint32_t kStreamed = 0x10;

  std::uint16_t class_index = 0;
  plasma::Key key;
  std::uint32_t flags = 0;
  std::uint32_t data_size = 0;
  std::string file;

  static void fields(SoundBuffer& self, wire::Reader& visit) {
    visit("class_index", self.class_index);
    plasma::require(visit, self.class_index == kSoundBufferClass, "not what the index says");
    visit("key", self.key, plasma::KeyFormat{});
    visit("flags", self.flags);
    visit("data_size", self.data_size);
    visit("file", self.file, plasma::SafeString{});
  }

  std::uint32_t manifest_flags() const {
    if (flags & kStreamed) return ManifestEntry::kStreamedSound;
    return flags & kOneChannel ? ManifestEntry::kSplitSound : ManifestEntry::kStereoSound;
  }
};

template <class Object>
Result<Object> read_at(const fs::path& file, std::uint32_t offset, std::string_view name) {
  const Result<std::string> bytes = read_part(file, offset, kMaxObjectBytes);
  if (!bytes.ok()) return bytes.status();
  wire::Reader in(*bytes);
  Object object;
  in(name, object);
  return in.result(std::move(object));
}

Result<std::vector<std::uint32_t>> sound_offsets(std::string_view index) {
  wire::Reader in(index);
  std::vector<std::uint32_t> offsets;
  for (auto classes = in.number<std::uint32_t>(); classes > 0 && in.ok(); --classes) {
    const auto class_index = in.number<std::uint16_t>();
    // Skip the list's length in bytes, and flags that nothing uses.
    in.take(5);
    for (auto keys = in.number<std::uint32_t>(); keys > 0 && in.ok(); --keys) {
      plasma::Uoid object;
      in("key", object);
      const auto offset = in.number<std::uint32_t>();
      in.number<std::uint32_t>();
      if (class_index == kSoundBufferClass) offsets.push_back(offset);
    }
  }
  if (!in.ok()) return in.status().within("index");
  return offsets;
}

}  // namespace

Result<Page> read_page(const fs::path& file) {
  const Result<Header> header = read_at<Header>(file, 0, "header");
  if (!header.ok()) return header.status();
  std::error_code error;
  const std::uint64_t size = fs::file_size(file, error);
  const std::uint64_t expected = std::uint64_t{header->data_start} + header->data_size;
  if (size != expected) {
    return Status::damaged("it has {} bytes, and its header says {}", size, expected);
  }
  const Result<std::string> index = read_part(file, header->index_start, kMaxIndexBytes);
  if (!index.ok()) return index.status();
  const Result<std::vector<std::uint32_t>> offsets = sound_offsets(*index);
  if (!offsets.ok()) return offsets.status();
  Page page{.age = header->age};
  for (const std::uint32_t offset : *offsets) {
    const Result<SoundBuffer> sound = read_at<SoundBuffer>(file, offset, "sound");
    if (!sound.ok()) return sound.status();
    if (sound->file.empty()) continue;
    page.sounds.push_back(
        {sound->file, sound->manifest_flags(), (sound->flags & SoundBuffer::kExternal) == 0});
  }
  return page;
}

}  // namespace lattice::content
