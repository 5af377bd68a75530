#include "uru/wire/reader.h"

#include <fmt/core.h>

namespace lattice::wire {

void Reader::fail(const Status& failure) {
  if (ok()) failure_ = failure;
}

void Reader::expect_end() {
  if (ok() && remaining() > 0) fail(fmt::format("{} stray bytes at the end", remaining()));
}

void Reader::prepend_to_path(std::string_view name) {
  path_ = path_.empty() ? std::string(name) : fmt::format("{}.{}", name, path_);
}

void Reader::run_out(std::size_t wanted) {
  fail(fmt::format("ends {} bytes early", wanted - remaining()));
  incomplete_ = true;
  size_needed_ = position_ + wanted;
}

void Reader::exceed(std::size_t count, std::size_t max) {
  fail(Status::over_limit("a length of {} is over the limit of {}", count, max));
}

}  // namespace lattice::wire
