#pragma once

#include <bit>
#include <cstring>
#include <string>
#include <string_view>
#include <utility>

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
      fail(Status::over_limit("nested too deeply"));
    } else {
      read();
    }
    --depth_;
    if (!ok()) prepend_to_path(name);
  }

  // Consumes `count` bytes and returns them, or nothing on failure.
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

  // Records the first failure. A reason without a code is kInvalid.
  void fail(const Status& failure);
  void fail(std::string reason) { fail(Status::invalid(std::move(reason))); }
  void expect_end();

  bool ok() const { return failure_.ok(); }
  // Whether the failure is only that the buffer ended, so that more bytes might cure it.
  bool incomplete() const { return incomplete_; }
  // If incomplete(), the size that the buffer must reach before another try gets further.
  std::size_t size_needed() const { return size_needed_; }
  // The failure, whose message starts with the path of its field: "outer.inner: reason".
  Status status() const { return path_.empty() ? failure_ : failure_.within(path_); }
  // `value`, unless reading has failed.
  template <class T>
  Result<T> result(T value) const {
    return ok() ? Result<T>(std::move(value)) : status();
  }

  std::size_t position() const { return position_; }
  std::size_t remaining() const { return bytes_.size() - position_; }

 private:
  void prepend_to_path(std::string_view name);
  void run_out(std::size_t wanted);
  void exceed(std::size_t count, std::size_t max);

  std::string_view bytes_;
  std::size_t position_ = 0;
  std::size_t size_needed_ = 0;
  int depth_ = 0;
  bool incomplete_ = false;
  std::string path_;
  Status failure_;
};

}  // namespace lattice::wire
