#include "base/random.h"

#include <sys/random.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "base/status.h"

namespace lattice {
namespace {

thread_local std::function<char()> installed_source;

}  // namespace

RandomSource::RandomSource(std::function<char()> next) { installed_source = std::move(next); }
RandomSource::~RandomSource() { installed_source = nullptr; }

std::string random_bytes(std::size_t count) {
  std::string bytes(count, '\0');
  if (installed_source) {
    std::ranges::generate(bytes, std::ref(installed_source));
    return bytes;
  }
  for (std::size_t filled = 0; filled < count;) {
    const ssize_t got = getrandom(bytes.data() + filled, count - filled, 0);
    if (got < 0 && errno != EINTR) throw Failure("the kernel gives no random numbers");
    if (got > 0) filled += got;
  }
  return bytes;
}

std::uint32_t random_u32() {
  std::uint32_t value = 0;
  std::memcpy(&value, random_bytes(sizeof value).data(), sizeof value);
  return value;
}

}  // namespace lattice
