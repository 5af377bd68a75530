#include "record.h"

#include <fmt/core.h>

#include "uru/sdl/text.h"

namespace lattice::simulation {
namespace {

std::string descriptor(const std::string& name, const std::vector<std::string>& kinds) {
  std::string text = fmt::format("STATEDESC {} {{ VERSION 1\n", name);
  for (const std::string& kind : kinds) {
    for (std::size_t player = 0; player < kPlayers; ++player) {
      text += fmt::format("VAR INT {}{}[1] DEFAULT=0\n", kind, player);
    }
  }
  return text + "}\n";
}

}  // namespace

const content::Content& game_content() {
  static const content::Content content{
      .catalog =
          sdl::Catalog::parse(descriptor(kAge, {"told", "saved"}) + descriptor(kCrate, {"pushed"}))
              .or_throw(),
      .ages = {{.name = kAge, .sequence_prefix = kSequencePrefix}}};
  return content;
}

Values values_in(const std::string& blob, bool zeroes) {
  Values values;
  if (blob.empty()) return values;
  const sdl::Record record = sdl::decode(blob, *game_content().catalog).or_throw();
  for (const sdl::Value& value : record.values) {
    const std::string& name = record.descriptor->simple[value.index].name;
    const int number = std::stoi(sdl::get(record, name).or_throw());
    if (number != 0 || zeroes) values[name] = number;
  }
  return values;
}

void raise_to(Values& floor, const Values& values) {
  for (const auto& [name, value] : values) floor[name] = std::max(floor[name], value);
}

std::string shortfall(const Values& values, const Values& floor) {
  for (const auto& [name, least] : floor) {
    const int value = values.contains(name) ? values.at(name) : 0;
    if (value < least) return fmt::format("{} is {}, but was {}", name, value, least);
  }
  return "";
}

}  // namespace lattice::simulation
