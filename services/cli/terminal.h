#pragma once

#include <string>
#include <vector>

namespace lattice::cli {

// From a hidden prompt, asked twice, or from one line of standard input.
std::string read_password();

// Asks on a terminal. Elsewhere the answer is no.
bool confirm(const std::string& question);

// The first row is the heading. Cells are made printable.
void print_table(const std::vector<std::vector<std::string>>& rows);

}  // namespace lattice::cli
