#include "vault_copy.h"

#include <utility>

#include "base/random.h"
#include "uru/sdl/text.h"

namespace lattice::simulation {

std::optional<VaultCopy::Save> VaultCopy::take_save() {
  if (unsaved_.empty()) return std::nullopt;
  sdl::Record record(*game_content().catalog->latest(kAge));
  for (const auto& [name, value] : values_)
    sdl::set(record, name, std::to_string(value)).or_throw();
  revision_ = random_uuid().bytes();
  return Save{sdl::encode(record), revision_, std::exchange(unsaved_, {})};
}

}  // namespace lattice::simulation
