#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "uru/content/content.h"

// The two files of `key=value` lines. `file` is the name that problems carry.
namespace lattice::content {

// None if the sequence prefix is missing or wrong; other bad settings keep their defaults.
std::optional<Age> parse_age(std::string name, std::string_view text, const std::string& file,
                             std::vector<Problem>& problems);

// The line that sets the sequence prefix, or 0.
int sequence_prefix_line(std::string_view text);

// The names in its Page lines.
std::vector<std::string> listed_pages(std::string_view text);

// A section of static_ages.ini.
struct ListedAge {
  // Of its heading.
  int line = 0;
  PublicAge age;
};

// Both leave out each section that can make no instance, with a problem that says why.
std::vector<ListedAge> scan_public_ages(std::string_view text, const std::string& file,
                                        std::vector<Problem>& problems);
std::vector<PublicAge> parse_public_ages(std::string_view text, const std::string& file,
                                         std::vector<Problem>& problems);

// Whether `wanted` asks for nothing that `listed` does not bring about.
bool covers(const PublicAge& listed, const PublicAge& wanted);

}  // namespace lattice::content
