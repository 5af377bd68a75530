#pragma once

#include <span>
#include <string>
#include <string_view>

#include "uru/content/text_file.h"
#include "uru/sdl/parser.h"

// The client knows no byte-order marks and no UTF-16, and forgives few blanks. It gets a file's
// own bytes if it reads them as we do, and else a text that it does.
namespace lattice::content {

// Closes up `name [ 1 ]`, `( 0, 0, 0 )` and `$ name` in a descriptor file. Lines stay as they are.
std::string without_stray_blanks(std::string_view text);

// `passages` point into `text`. Those that were refused are left out, since one mistake makes the
// client skip the rest of the file, or crash.
std::string sdl_for_client(std::string_view plain, std::string_view text,
                           std::span<const sdl::Passage> passages);

// None if the file will do as it is.
std::optional<std::string> age_for_client(const TextFile& file);

// The download for an .age, .fni or .csv file, which OpenUru's released client opens only if it has
// the fixed-key encryption.
Result<std::string> age_data_for_client(const std::filesystem::path& file,
                                        const std::optional<DroidKey>& droid_key);

// Whether a path names such a file.
bool is_age_data(const std::filesystem::path& path);

// Whether that client loses something by not opening such a file: not if it holds only comments.
bool needs_encryption(std::string_view plain);

}  // namespace lattice::content
