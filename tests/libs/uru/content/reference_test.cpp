#include <gtest/gtest.h>
#include <nlohmann/json.hpp>

#include <fstream>

#include "base/files.h"
#include "base/text.h"
#include "libs/uru/sdl/record_json.h"
#include "support/files.h"
#include "uru/content/content.h"
#include "uru/sdl/merge.h"
#include "uru/sdl/text.h"

namespace lattice::content {
namespace {

using Json = nlohmann::json;

const Content& game_content() {
  static const Content content = load_content(testing::reference_dir() / "content");
  return content;
}

// A key or a time from to_json(), under the names that the samples use.
Json in_sample_terms(const Json& element) {
  if (element.contains("seconds")) {
    return {{"secs", element["seconds"]}, {"micros", element["microseconds"]}};
  }
  if (!element.contains("location")) return element;
  Json key = {{"location", element["location"]["sequence"]},
              {"location_flags", element["location"]["flags"]},
              {"class_type", element["class_index"]},
              {"object_id", element["object_id"]},
              {"name", element["name"]}};
  if (element.contains("load_mask")) key["load_mask"] = element["load_mask"];
  if (element.contains("clone_id")) {
    key["clone_id"] = element["clone_id"];
    key["clone_player_id"] = element["clone_player"];
  }
  return key;
}

// The samples' `values`. `shown` is what to_json() gives for the same record.
Json values_of(const sdl::Record& record, const Json& shown) {
  Json values = Json::object();
  for (const sdl::Value& value : record.values) {
    const std::string& name = record.descriptor->simple[value.index].name;
    Json elements = Json::array();
    for (const Json& element : shown.at(name)) elements.push_back(in_sample_terms(element));
    values[name] = value.flags & sdl::Value::kSameAsDefault ? Json("default") : elements;
  }
  for (const sdl::Nested& nested : record.nested) {
    const std::string& name = record.descriptor->nested[nested.index].name;
    values[name] = shown.at(name);
    for (const auto& [index, inner] : nested.elements) {
      values[name][index] = values_of(inner, shown[name][index]);
    }
  }
  return values;
}

// The samples' `record`.
Json layout_of(const sdl::Record& record) {
  Json layout = {{"flags", record.flags}, {"simple", Json::object()}, {"nested", Json::object()}};
  for (const sdl::Value& value : record.values) {
    const bool counted = record.descriptor->simple[value.index].is_list() &&
                         !(value.flags & sdl::Value::kSameAsDefault);
    const std::string count = counted ? wire::encode<std::uint32_t>(value.count) : "";
    layout["simple"][std::to_string(value.index)] = {{"flags", value.flags},
                                                     {"data", to_hex(count + value.data)}};
  }
  for (const sdl::Nested& nested : record.nested) {
    Json& entry = layout["nested"][std::to_string(nested.index)];
    entry["array_length"] =
        record.descriptor->nested[nested.index].is_list() ? Json(nested.count) : Json();
    entry["items"] = Json::object();
    for (const auto& [index, inner] : nested.elements) {
      entry["items"][std::to_string(index)] = layout_of(inner);
    }
  }
  return layout;
}

TEST(ReferenceContent, EveryFileLoadsWithNoProblem) {
  const Content& content = game_content();
  for (const Problem& problem : content.problems) ADD_FAILURE() << problem.text();
  EXPECT_EQ(content.catalog->descriptors().size(), 109);
  EXPECT_EQ(content.ages.size(), 50);
  EXPECT_EQ(content.find_age("City")->sequence_prefix, 6);
  for (const PublicAge& age : content.public_ages) EXPECT_TRUE(content.find_age(age.file));
  ASSERT_EQ(content.sdl_files.size(), 61);
  for (const SdlFile& file : content.sdl_files) {
    EXPECT_EQ(file.bytes,
              read_file(testing::reference_dir() / "content/SDL" / file.name).or_throw());
  }
}

TEST(ReferenceContent, EveryDescriptorSurvivesTheCatalogTextAndUpgrades) {
  const sdl::Catalog& catalog = *game_content().catalog;
  const auto copy = sdl::Catalog::parse(catalog.text()).or_throw();
  EXPECT_EQ(copy->text(), catalog.text());
  for (const auto& descriptor : catalog.descriptors()) {
    const sdl::Record upgraded = sdl::upgrade(sdl::defaults(*descriptor), *copy).or_throw();
    EXPECT_EQ(sdl::decode(sdl::encode(upgraded), *copy).or_throw(), upgraded) << descriptor->name;
  }
}

TEST(ReferenceSdl, EverySampleDecodesToItsValuesAndEncodesBack) {
  const sdl::Catalog& catalog = *game_content().catalog;
  std::ifstream lines(testing::reference_dir() / "vectors/sdl_blobs.jsonl");
  int samples = 0;
  for (std::string line; std::getline(lines, line); ++samples) {
    const Json sample = Json::parse(line);
    SCOPED_TRACE(sample["case"]);
    const std::string blob = from_hex(sample["hex"].get<std::string>()).value();
    const sdl::Record record = sdl::decode(blob, catalog).or_throw();
    EXPECT_EQ(sdl::encode(record), blob);
    EXPECT_EQ(record.descriptor->version, sample["version"]);
    EXPECT_EQ(record.object().has_value(), sample.contains("object"));
    const Json values = values_of(record, Json::parse(sdl::to_json(record))["values"]);
    EXPECT_EQ(Json::diff(values, sample["values"]).dump(), "[]");
    if (sample.contains("record")) {
      EXPECT_EQ(Json::diff(layout_of(record), sample["record"]).dump(), "[]");
    }
    // These are what real clients put in a new age's vault node.
    if (!record.values.empty() && record.values.front().flags == sdl::Value::kSameAsDefault) {
      EXPECT_EQ(Json::diff(layout_of(sdl::defaults(*record.descriptor)), layout_of(record)).dump(),
                "[]");
    }
  }
  EXPECT_EQ(samples, 23);
}

}  // namespace
}  // namespace lattice::content
