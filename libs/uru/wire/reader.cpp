#include "uru/wire/reader.h"

#include <fmt/core.h>

namespace lattice::wire {

void Reader::fail(std::string reason) {
  if (!ok()) return;
  state_ = State::kMalformed;
  reason_ = std::move(reason);
}

void Reader::expect_end() {
  if (ok() && remaining() > 0) fail(fmt::format("{} stray bytes at the end", remaining()));
}

Status Reader::status() const {
  if (ok()) return {};
  return Status::error(path_.empty() ? reason_ : path_ + ": " + reason_);
}

void Reader::blame(std::string_view name) {
  path_ = path_.empty() ? std::string(name) : fmt::format("{}.{}", name, path_);
}

void Reader::run_out(std::size_t wanted) {
  fail(fmt::format("ends {} bytes early", wanted - remaining()));
  state_ = State::kIncomplete;
  size_needed_ = position_ + wanted;
}

void Reader::exceed(std::size_t count, std::size_t max) {
  fail(fmt::format("a length of {} is over the limit of {}", count, max));
}

}  // namespace lattice::wire
