// libFuzzer's entry points. LATTICE_FUZZ names the target, and without it they are listed.
// If LATTICE_FUZZ_SEEDS names a folder, the target's seeds are written into it first.

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>

#include "fuzz/targets/target.h"

extern "C" std::size_t LLVMFuzzerMutate(char* data, std::size_t size, std::size_t max_size);

namespace {

namespace fuzz = lattice::fuzz;

const fuzz::Target* target = nullptr;

void change_bytes(std::string& bytes) {
  constexpr std::size_t kMaxGrowth = 64;
  const std::size_t size = bytes.size();
  bytes.resize(size + kMaxGrowth);
  bytes.resize(LLVMFuzzerMutate(bytes.data(), size, bytes.size()));
}

}  // namespace

extern "C" int LLVMFuzzerInitialize(int*, char***) {
  const fuzz::Targets& all = fuzz::all_targets();
  const char* name = std::getenv("LATTICE_FUZZ");
  if (name == nullptr) {
    for (const fuzz::Target& each : all) fmt::print("{}\n", each.name);
    std::exit(0);
  }
  const auto found = std::ranges::find(all, std::string_view(name), &fuzz::Target::name);
  if (found == all.end()) {
    fmt::print(stderr, "there is no target {}; leave out LATTICE_FUZZ for a list\n", name);
    std::exit(1);
  }
  target = &*found;
  if (const char* folder = std::getenv("LATTICE_FUZZ_SEEDS")) {
    for (int number = 0; const std::string& seed : target->seeds()) {
      std::ofstream(fmt::format("{}/seed-{}", folder, ++number), std::ios::binary) << seed;
    }
  }
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  target->run({data, size});
  return 0;
}

extern "C" std::size_t LLVMFuzzerCustomMutator(char* data, std::size_t size, std::size_t max_size,
                                               unsigned seed) {
  if (target->mutate == nullptr) return LLVMFuzzerMutate(data, size, max_size);
  std::string input(data, size);
  fuzz::Mutation mutation{std::minstd_rand(seed), change_bytes};
  target->mutate(input, mutation);
  return input.copy(data, max_size);
}
