#include "crypto/rc4.h"

#include <numeric>
#include <utility>

#include "base/assert.h"

namespace lattice::crypto {

Rc4::Rc4(std::string_view key) {
  LATTICE_ASSERT(!key.empty());
  std::iota(state_.begin(), state_.end(), std::uint8_t{0});
  std::uint8_t j = 0;
  for (std::size_t i = 0; i < state_.size(); ++i) {
    j = static_cast<std::uint8_t>(j + state_[i] + key[i % key.size()]);
    std::swap(state_[i], state_[j]);
  }
}

// A cursor keeps its own copies of `i` and `j`, because a store through a char could alias the
// cipher's members and force them to be reloaded.
class Rc4::Cursor {
 public:
  Cursor(Rc4& cipher, std::span<char> bytes)
      : cipher_(cipher), i_(cipher.i_), j_(cipher.j_), at_(bytes.data()), end_(at_ + bytes.size()) {
    while (at_ != end_ && (i_ + 1) % kRun != 0) step(cipher_.state_[++i_]);
  }

  // Within an aligned run `i` cannot wrap, so the run can be unrolled.
  template <class... Cursors>
  [[gnu::always_inline]] static void take_runs(Cursors&... each) {
    for (; ((each.end_ - each.at_ >= kRun) && ...); ((each.i_ += kRun), ...)) {
#pragma GCC unroll 8
      for (int offset = 0; offset < kRun; ++offset) (each.step(each.run()[offset]), ...);
    }
  }

  [[gnu::always_inline]] void finish() {
    take_runs(*this);
    while (at_ != end_) step(cipher_.state_[++i_]);
    cipher_.i_ = i_;
    cipher_.j_ = j_;
  }

 private:
  static constexpr std::uint8_t kRun = 8;

  std::uint8_t* run() const { return &cipher_.state_[static_cast<std::uint8_t>(i_ + 1)]; }

  void step(std::uint8_t& entry) {
    const std::uint8_t first = entry;
    j_ += first;
    const std::uint8_t second = std::exchange(cipher_.state_[j_], first);
    entry = second;
    *at_ = static_cast<char>(*at_ ^ cipher_.state_[static_cast<std::uint8_t>(first + second)]);
    ++at_;
  }

  Rc4& cipher_;
  std::uint8_t i_;
  std::uint8_t j_;
  char* at_;
  char* const end_;
};

void Rc4::apply(std::span<char> bytes) { Cursor(*this, bytes).finish(); }

void Rc4::apply_beside(std::span<char> bytes, Rc4& other, std::span<char> other_bytes) {
  Cursor ours(*this, bytes);
  Cursor theirs(other, other_bytes);
  Cursor::take_runs(ours, theirs);
  ours.finish();
  theirs.finish();
}

}  // namespace lattice::crypto
