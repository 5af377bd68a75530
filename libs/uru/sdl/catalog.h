#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/status.h"
#include "uru/sdl/descriptor.h"

namespace lattice::sdl {

// The text of one .sdl file.
struct Source {
  std::string file;
  std::string text;
};

// Something wrong in a file that does not stop the rest from loading.
struct Problem {
  std::string file;
  // Lines count from 1. It is 0 if the problem is with the whole file.
  int line = 0;
  std::string cause;
  // Set if the problem is only that the file was not UTF-8, and `cause` says how it was read.
  bool is_about_encoding = false;

  // "file:line: cause".
  std::string text() const;
};

// A fixed set of descriptors. Records point into it, so it must outlive them.
class Catalog {
 public:
  // Reads the sources in the order given, which matters: as in the client, `$name` means the
  // newest version read so far. A descriptor with a problem is left out.
  static std::shared_ptr<const Catalog> build(std::span<const Source> sources,
                                              std::vector<Problem>& problems);
  // Reads one text, such as that of text(), and fails at its first problem.
  static Result<std::shared_ptr<const Catalog>> parse(std::string_view text);

  // Both lookups ignore letter case, and give null if there is no such descriptor.
  const Descriptor* find(std::string_view name, int version) const;
  const Descriptor* latest(std::string_view name) const;

  // All descriptors, ordered by name and then by version.
  const std::vector<std::unique_ptr<const Descriptor>>& descriptors() const { return descriptors_; }

  // The catalog's canonical text, however the files were named, ordered, spaced or commented.
  std::string text() const;

 private:
  std::vector<std::unique_ptr<const Descriptor>> descriptors_;
};

}  // namespace lattice::sdl
