#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "content/content.h"

// The two files of `key=value` lines. `file` is the name that problems carry.
namespace lattice::content {

// None if the sequence prefix is missing or wrong; other bad settings keep their defaults.
std::optional<Age> parse_age(std::string name, std::string_view text, const std::string& file,
                             std::vector<Problem>& problems);

// The line that sets the sequence prefix, or 0.
int sequence_prefix_line(std::string_view text);

// Leaves out sections whose UUID is wrong or repeated, or that name no file.
std::vector<PublicAge> parse_public_ages(std::string_view text, const std::string& file,
                                         std::vector<Problem>& problems);

}  // namespace lattice::content
