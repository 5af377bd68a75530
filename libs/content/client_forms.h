#pragma once

#include <span>
#include <string>
#include <string_view>

#include "content/text_file.h"
#include "sdl/parser.h"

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

}  // namespace lattice::content
