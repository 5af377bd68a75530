#pragma once

#include <span>
#include <string>
#include <string_view>

#include "uru/content/text_file.h"
#include "uru/sdl/parser.h"

// Rewrites content files for the client, which knows no byte-order marks and no UTF-16, and
// forgives few blanks. A file that the client would read as Lattice does keeps its own bytes.
namespace lattice::content {

// Removes the blanks from `name [ 1 ]`, `( 0, 0, 0 )` and `$ name`, and keeps the line numbers.
std::string without_stray_blanks(std::string_view text);

// The bytes of an .sdl file to serve. `spans` point into `text`. Refused descriptors are left out,
// since one mistake makes the client skip the rest of the file, or crash.
std::string sdl_for_client(std::string_view plain, std::string_view text,
                           std::span<const sdl::DescriptorSpan> spans);

// The text of an .age file to serve, or nothing if the client can read the file as it is.
std::optional<std::string> age_for_client(const TextFile& file);

// The download for an .age, .fni or .csv file, which OpenUru's released client opens only if it has
// the fixed-key encryption.
Result<std::string> age_data_for_client(const std::filesystem::path& file,
                                        const std::optional<DroidKey>& droid_key);

// Whether a path names an .age, .fni or .csv file.
bool is_age_data(const std::filesystem::path& path);

// Whether such a file holds more than comments, so that OpenUru's client must be able to open it.
bool needs_encryption(std::string_view plain);

}  // namespace lattice::content
