#pragma once

#include <vector>

#include "uru/content/content.h"

// Checks that new content keeps what saved states need of the old.
namespace lattice::content {

// One problem for each version in `published` that `now` lacks or defines in another way. Saved
// states name their version, and hold only values: by position, and without those at the default.
std::vector<Problem> check_published(const sdl::Catalog& published, const Content& now);

// Adds to check_published() each age whose sequence prefix has changed, which saved states carry.
std::vector<Problem> check_against(const Content& older, const Content& now);

}  // namespace lattice::content
