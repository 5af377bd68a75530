// Descriptors, blobs, and values as people write them.

#include "fuzz/targets/target.h"
#include "libs/uru/sdl/record_json.h"
#include "uru/sdl/merge.h"
#include "uru/sdl/paths.h"
#include "uru/sdl/text.h"

namespace lattice::fuzz {
namespace {

// Every type, and a second version that changes most of them.
constexpr std::string_view kDescriptors = R"(
STATEDESC Part { VERSION 1
  VAR INT n[1] DEFAULT=1
  VAR BYTE bytes[]
}
STATEDESC All { VERSION 1
  VAR BOOL flag[1] DEFAULT=true DEFAULTOPTION=VAULT
  VAR BYTE small[2] DEFAULT=3
  VAR SHORT shorts[]
  VAR INT number[1] DEFAULT=-1 DISPLAYOPTION=red
  VAR FLOAT real[1] DEFAULT=0.5
  VAR DOUBLE wide[]
  VAR TIME when[1]
  VAR STRING32 word[1] DEFAULT="Hi"
  VAR STRING32 words[]
  VAR PLKEY keys[]
  VAR CREATABLE held[1]
  VAR AGETIMEOFDAY day[1]
  VAR POINT3 place[1] DEFAULT=(1,2,3)
  VAR QUATERNION turn[1] DEFAULT=(0,0,0,1)
  VAR RGB color[1]
  VAR RGBA8 tint[1]
  VAR $Part pair[2]
  VAR $Part parts[]
}
STATEDESC Part { VERSION 2
  VAR FLOAT n[2]
  VAR STRING32 bytes[]
}
STATEDESC All { VERSION 2
  VAR INT flag[1]
  VAR DOUBLE small[]
  VAR BYTE shorts[3]
  VAR STRING32 number[1]
  VAR SHORT real[1]
  VAR FLOAT wide[]
  VAR DOUBLE when[1]
  VAR INT word[1]
  VAR BOOL words[]
  VAR PLKEY keys[1]
  VAR CREATABLE held[]
  VAR VECTOR3 place[2]
  VAR RGBA8 color[1]
  VAR RGB tint[1]
  VAR $Part pair[]
  VAR $Part parts[3]
})";

const std::vector<Inputs> kValues = {
    {"flag", "false"},          {"small", "1, 255"},  {"shorts", "-3,4,5,6"},
    {"number", "70000"},        {"real", "1e30"},     {"wide", "1e300,-0.5"},
    {"when", "17.25"},          {"word", "12"},       {"words", "true,Zoë"},
    {"keys", "nil,1:0:1:3:Ab"}, {"held", "581:00ff"}, {"place", "(4, 5, 6)"},
    {"color", "0,0.5,2"},       {"tint", "1,2,3,4"},  {"pair[1].n", "2"},
    {"parts[4].bytes", "7,8"}};

const sdl::Catalog& catalog() {
  static const auto parsed = sdl::Catalog::parse(kDescriptors).or_throw();
  return *parsed;
}

void check_record(const sdl::Record& record, const sdl::Catalog& known) {
  check(sdl::footprint(record) <= sdl::kMaxFootprint, "a record is bounded");
  const std::string blob = sdl::encode(record);
  const auto again = sdl::decode(blob, known);
  check(again.ok(), "a record can be read back: " + again.status().message());
  check(sdl::encode(*again) == blob && sdl::differences(&record, &*again).empty(),
        "a record is read back as it was");
  check_json(sdl::to_json(record));
  check_json(sdl::values_json(record));
}

bool run_text(std::string_view input) {
  const sdl::Source source{"a.sdl", std::string(input)};
  std::vector<sdl::Problem> problems;
  const auto built = sdl::Catalog::build({&source, 1}, problems);
  const auto stored = sdl::Catalog::parse(built->text());
  check(stored.ok(), "a catalog can be read back: " + stored.status().message());
  check((*stored)->text() == built->text(), "a catalog is read back as it was");
  for (const auto& descriptor : built->descriptors()) {
    const sdl::Record usual = sdl::defaults(*descriptor);
    check_record(usual, *built);
    if (const auto newer = sdl::upgrade(usual, *built); newer.ok()) check_record(*newer, *built);
  }
  return problems.empty();
}

Inputs text_seeds() {
  return {std::string(kDescriptors), catalog().text(),
          source_file("deploy/sample/SDL/Courtyard.sdl"),
          source_file("deploy/sample/SDL/objects.sdl")};
}

// The input is a variable's path and its value.
bool run_value(std::string_view input) {
  const Inputs parts = split(input);
  const std::string& path = parts.front();
  sdl::Record record(*catalog().find("All", 1));
  if (!sdl::set(record, path, parts.back()).ok()) {
    check(record.empty(), "a refusal changes nothing");
    return false;
  }
  check_record(record, catalog());
  sdl::Record again(*record.descriptor);
  sdl::set(again, path, sdl::get(record, path).or_throw()).or_throw();
  check(again == record, "a value that is shown can be set");
  sdl::unset(record, path).or_throw();
  check(sdl::values_json(record) == "{}", "a value can be unset");
  return true;
}

Inputs value_seeds() {
  Inputs seeds;
  for (const Inputs& value : kValues) seeds.push_back(join(value));
  return seeds;
}

// Each part is a blob, and is merged into those before it.
bool run_blob(std::string_view input) {
  std::optional<sdl::Record> state;
  for (const std::string& blob : split(input)) {
    const auto change = sdl::decode(blob, catalog());
    if (!change.ok()) return false;
    check(sdl::encode(*change) == blob, "a blob is given back byte for byte");
    check_record(*change, catalog());
    sdl::for_each_leaf(*change, [](auto&, const sdl::Variable& variable, const sdl::Value* value) {
      sdl::value_text(value, variable);
    });
    if (const auto newer = sdl::upgrade(*change, catalog()); newer.ok()) {
      check_record(*newer, catalog());
    }

    if (!state) state.emplace(*change->descriptor);
    const sdl::Record before = *state;
    if (!sdl::merge(*state, *change, {1}).ok()) {
      check(*state == before, "a refusal changes nothing");
      continue;
    }
    check_record(*state, catalog());
    sdl::Record twice = *state;
    check(!sdl::merge(twice, *change, {1}).ok() || sdl::differences(&*state, &twice).empty(),
          "a change that comes again changes nothing");
    sdl::Record seen = sdl::defaults(*state->descriptor);
    if (sdl::overlay(seen, *state).ok()) check_record(seen, catalog());
  }
  return true;
}

Inputs blob_seeds() {
  Inputs seeds;
  sdl::Record all(*catalog().find("All", 1));
  for (const Inputs& value : kValues) {
    sdl::Record one(*all.descriptor);
    sdl::set(one, value[0], value[1]).or_throw();
    seeds.push_back(join({sdl::encode(all), sdl::encode(one)}));
    sdl::merge(all, one, {1}).or_throw();
  }
  seeds.push_back(join({sdl::encode(sdl::defaults(*all.descriptor)),
                        sdl::encode(sdl::upgrade(all, catalog()).or_throw()), sdl::encode(all)}));
  return seeds;
}

}  // namespace

Targets sdl_targets() {
  return {{"sdl_text", run_text, text_seeds},
          {"sdl_value", run_value, value_seeds},
          {"sdl_blob", run_blob, blob_seeds}};
}

}  // namespace lattice::fuzz
