#pragma once

#include <vector>

#include "uru/content/content.h"

// What new content must keep of the old.
namespace lattice::content {

// One problem for each version in `published` that `now` lacks or defines in another way. Saved
// states name their version, and hold only values: by position, and without those at the default.
std::vector<Problem> check_published(const sdl::Catalog& published, const sdl::Catalog& now);

// The same, with the file and line of each.
std::vector<Problem> check_published(const sdl::Catalog& published, const Content& now);

// That, and ages whose sequence prefix has changed, since saved object states carry it.
std::vector<Problem> check_against(const Content& older, const Content& now);

}  // namespace lattice::content
