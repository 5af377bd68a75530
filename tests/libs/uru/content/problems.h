#pragma once

#include <string>
#include <vector>

#include "uru/content/content.h"

namespace lattice::content {

inline std::vector<std::string> problem_texts(const std::vector<Problem>& problems) {
  std::vector<std::string> all;
  for (const Problem& problem : problems) all.push_back(problem.text());
  return all;
}

}  // namespace lattice::content
