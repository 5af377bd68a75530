#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "uru/content/content.h"
#include "uru/content/manifest.h"

// Parses .age files and static_ages.ini, which both consist of `key=value` lines. `file` is the
// name under which problems are reported.
namespace lattice::content {

// Gives nothing if the sequence prefix is missing or wrong. Other bad settings keep their defaults.
std::optional<Age> parse_age(std::string name, std::string_view text, const std::string& file,
                             std::vector<Problem>& problems);

// The line that sets the sequence prefix, or 0.
int sequence_prefix_line(std::string_view text);

// The page names in an .age file's Page lines.
std::vector<std::string> listed_pages(std::string_view text);

// A section of static_ages.ini, with the line of its heading.
using ListedAge = Numbered<PublicAge>;

// Both parse static_ages.ini. A section that can make no instance is left out, with a problem.
std::vector<ListedAge> scan_public_ages(std::string_view text, const std::string& file,
                                        std::vector<Problem>& problems);
std::vector<PublicAge> parse_public_ages(std::string_view text, const std::string& file,
                                         std::vector<Problem>& problems);

// Whether the instance that `listed` makes also satisfies `wanted`.
bool covers(const PublicAge& listed, const PublicAge& wanted);

}  // namespace lattice::content
