#pragma once

#include <filesystem>
#include <optional>
#include <string_view>

#include "uru/content/cipher.h"

// "Code" is the game's packed Python and its descriptors, which a client decrypts with the key that
// it gets at login. The files do not name their key, so only the decrypted bytes show if one fits.
namespace lattice::content {

inline constexpr std::size_t kMaxCodeBytes = std::size_t{256} << 20;

// Whether `name` is that of a .pak or an .sdl file.
bool is_code(const std::filesystem::path& name);

// Whether `bytes`, decrypted with `key`, are the kind of file that `name` says.
bool is_code_under_key(const std::filesystem::path& name, std::string_view bytes,
                       const DroidKey& key);

// Fails unless the players of a shard with `key` can read a download with these bytes. Without a
// key, every encrypted file fails.
Status check_code_key(const std::filesystem::path& name, std::string_view bytes,
                      const std::optional<DroidKey>& key);

}  // namespace lattice::content
