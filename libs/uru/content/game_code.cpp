#include "uru/content/game_code.h"

#include <fmt/format.h>

#include "uru/content/paths.h"
#include "uru/content/text_file.h"
#include "uru/plasma/types.h"

namespace lattice::content {
namespace {

// The key that UruManifest encrypts with unless its droid_key is set.
constexpr DroidKey kUruManifestKey = {0x31415926, 0x53589793, 0x23846264, 0x33832795};

// A pack starts with a count, and then a name and an offset for each script.
bool has_pack_index(std::string_view plain) {
  wire::Reader in(plain);
  for (auto scripts = in.number<std::uint32_t>(); scripts > 0 && in.ok(); --scripts) {
    std::string name;
    in("name", name, plasma::SafeString{});
    if (in.number<std::uint32_t>() > plain.size()) return false;
  }
  return in.ok();
}

bool is_descriptor_text(std::string_view plain) {
  const Result<std::string> text = decode_text(plain);
  return text.ok() &&
         (text->find("STATEDESC") != std::string::npos || significant_lines(*text).empty());
}

}  // namespace

bool is_code(const fs::path& name) {
  return has_extension(name, ".pak") || has_extension(name, ".sdl");
}

bool is_code_under_key(const fs::path& name, std::string_view bytes, const DroidKey& key) {
  const Result<std::string> plain = decrypt(bytes, key);
  if (!plain.ok()) return false;
  return has_extension(name, ".pak") ? has_pack_index(*plain) : is_descriptor_text(*plain);
}

Status check_code_key(const fs::path& name, std::string_view bytes,
                      const std::optional<DroidKey>& key) {
  if (!is_encrypted(bytes)) return {};
  if (!is_droid_encrypted(bytes)) {
    return Status::invalid(
        "it has the fixed-key encryption, which clients cannot read in a download");
  }
  if (!key) {
    return Status::invalid(
        "it is encrypted, and there is no shard to compare its key with; name one with --data");
  }
  if (is_code_under_key(name, bytes, *key)) return {};
  if (is_code_under_key(name, bytes, kUruManifestKey)) {
    return Status::invalid(
        "it has UruManifest's default key and not the shard's, so the game cannot read it; build "
        "it with file_key from keys.toml as droid_key, or set file_key to {:08x}",
        fmt::join(kUruManifestKey, ""));
  }
  return Status::invalid(
      "it is damaged or has another key than the shard's, so the game cannot read it; use the "
      "plain file, or set file_key in keys.toml to the key that it was made with");
}

}  // namespace lattice::content
