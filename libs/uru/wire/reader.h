#pragma once

#include <bit>
#include <cstring>
#include <string>
#include <string_view>

#include "base/status.h"

namespace lattice::wire {

static_assert(std::endian::native == std::endian::little, "numbers are copied as they lie");

struct Plain;

// Reads fields from a buffer that it does not own. After the first failure every read is a
// no-op that yields zeroes, so a field list needs no checks of its own.
class Reader {
 public:
  // How many named fields may enclose one another.
  static constexpr int kMaxDepth = 64;

  explicit Reader(std::string_view bytes) : bytes_(bytes) {}

  template <class T, class Format = Plain>
  void operator()(std::string_view name, T& value, const Format& format = {}) {
    field(name, [&] { format.read(*this, value); });
  }

  // Runs `read`, and adds `name` to the path of a failure inside it.
  template <class Read>
  void field(std::string_view name, Read&& read) {
    if (!ok()) return;
    if (++depth_ > kMaxDepth) {
      fail("nested too deeply");
    } else {
      read();
    }
    --depth_;
    if (!ok()) blame(name);
  }

  // Empty on failure.
  std::string_view take(std::size_t count) {
    if (ok() && count > remaining()) run_out(count);
    if (!ok()) return {};
    position_ += count;
    return bytes_.substr(position_ - count, count);
  }

  template <class Number>
  Number number() {
    Number value{};
    const std::string_view bytes = take(sizeof value);
    if (ok()) std::memcpy(&value, bytes.data(), sizeof value);
    return value;
  }

  // Reads a length and fails if it exceeds `max`, before anything is allocated or awaited.
  template <class Count>
  std::size_t count(std::size_t max) {
    // A negative count wraps to one that is too large.
    const auto value = static_cast<std::size_t>(number<Count>());
    if (value > max) exceed(value, max);
    return ok() ? value : 0;
  }

  void fail(std::string reason);
  void expect_end();

  bool ok() const { return state_ == State::kOk; }
  // Whether the failure is only that the buffer ended, so that more bytes might cure it.
  bool incomplete() const { return state_ == State::kIncomplete; }
  // If incomplete(), the size that the buffer must reach before another try gets further.
  std::size_t size_needed() const { return size_needed_; }
  // A failure reads "outer.inner: reason".
  Status status() const;

  std::size_t position() const { return position_; }
  std::size_t remaining() const { return bytes_.size() - position_; }

 private:
  enum class State { kOk, kIncomplete, kMalformed };

  void blame(std::string_view name);
  void run_out(std::size_t wanted);
  void exceed(std::size_t count, std::size_t max);

  std::string_view bytes_;
  std::size_t position_ = 0;
  std::size_t size_needed_ = 0;
  int depth_ = 0;
  State state_ = State::kOk;
  std::string path_;
  std::string reason_;
};

}  // namespace lattice::wire
