#include <gtest/gtest.h>
#include <nlohmann/json.hpp>

#include <fstream>
#include <map>
#include <sstream>

#include "age/rules/filter/filter.h"
#include "base/text.h"
#include "samples.h"
#include "support/files.h"
#include "uru/plasma/message.h"
#include "uru/plasma/net_message.h"
#include "uru/plasma/shared_state.h"

namespace lattice::plasma {
namespace {

using Json = nlohmann::json;

// The samples' field names and ours, where ours is not simply the snake_case form. A name that
// several classes use lists several candidates, of which each class has one.
const std::map<std::string, std::string> kOurNames = {
    {"acceptMsg", "accept_message"},
    {"acctId", "account"},
    {"AcctUuid", "account"},
    {"addMember", "added"},
    {"ageDescription", "description"},
    {"ageFilename", "filename"},
    {"ageInfo", "age"},
    {"ageInstanceName", "instance_name"},
    {"ageInstanceUuid", "instance"},
    {"ageLanguage", "language"},
    {"ageLink", "link"},
    {"ageSequenceNumber", "sequence_number"},
    {"ageUserDefinedName", "user_defined_name"},
    {"alignType", "alignment"},
    {"amCcr", "ccr"},
    {"animKey", "link_in_animation"},
    {"animName", "animation"},
    {"args", "arguments"},
    {"avatarKey", "avatar"},
    {"bcastFlags", "broadcast_flags"},
    {"bool", "as_bool"},
    {"byte", "as_char"},
    {"callbackType", "type"},
    {"CCRLevel", "ccr_level"},
    {"char", "as_char"},
    {"class_type", "class_index"},
    {"clone_player_id", "clone_player"},
    {"cloneKey", "clone"},
    {"cmd", "command commands"},
    {"cmds", "commands"},
    {"contentFlags", "header/flags contents"},
    {"controlPercent", "percent"},
    {"curLoop", "current_loop"},
    {"curStage", "current_stage"},
    {"dataType", "type"},
    {"doAdvance", "has_advance_to"},
    {"doRegress", "has_regress_to"},
    {"double", "as_double"},
    {"effects", "flags"},
    {"enter", "entering"},
    {"finishKey", "finish_receiver"},
    {"float", "as_float"},
    {"frames", "frame_count"},
    {"guestKey", "guest"},
    {"hostKey", "host"},
    {"id", "initiator"},
    {"initiatorId", "initiator"},
    {"initTask", "initial_task"},
    {"int", "as_int"},
    {"invisLevel", "invisibility_level"},
    {"isCustomAvatar", "is_actor"},
    {"isInitialState", "is_initial"},
    {"linkId", "link"},
    {"linkInAnim", "link_in_animation"},
    {"linkKey", "avatar"},
    {"linkObj", "destination"},
    {"location", "location/sequence sequence"},
    {"location_flags", "location/flags flags"},
    {"markerName", "marker"},
    {"micros", "microseconds"},
    {"notify", "notify_flags"},
    {"number", "as_float as_int"},
    {"numLoops", "loops"},
    {"numStates", "state_count"},
    {"numToKill", "amount"},
    {"oneShotAnimName", "one_shot_animation"},
    {"originPlayerId", "originator"},
    {"own", "owned"},
    {"pageId", "page"},
    {"pagingFlags", "flags"},
    {"parentAgeFilename", "parent_filename"},
    {"persistOnServer", "persist"},
    {"playerId", "player"},
    {"PlayerId", "player"},
    {"protocolVerMaj", "version/0"},
    {"protocolVerMin", "version/1"},
    {"regionsIAmIn", "is_in"},
    {"regionsICareAbout", "cares_about"},
    {"reply", "answer"},
    {"requestorKey", "requestor"},
    {"secs", "seconds"},
    {"spanee", "spawnee"},
    {"spawnPt", "spawn_point name"},
    {"SrcAddr", "address"},
    {"SrcPort", "port"},
    {"stateName", "name"},
    {"string", "text as_string"},
    {"sysKey", "system"},
    {"targetLook", "target_look_at"},
    {"targetPos", "target_position"},
    {"timestamp", "time_sent"},
    {"transferCount", "count"},
    {"transId", "transaction"},
    {"triggerMsg", "trigger"},
    {"turnToPoint", "turn_to"},
    {"uint", "as_unsigned"},
    {"uoid", "avatar"},
    {"user", "player_name"},
    {"validMsg", "is_valid"},
    {"vars", "variables"},
    {"warpFlags", "flags"},
};

std::string snake_case(const std::string& name) {
  std::string snake;
  for (const char letter : name) {
    if (std::isupper(letter) && !snake.empty()) snake += '_';
    snake += letter;
  }
  return ascii_lower(snake);
}

// The samples flatten what we keep in the parts named below.
const Json* find_field(const Json& ours, const std::string& name) {
  const auto renamed = kOurNames.find(name);
  const std::string candidates =
      (renamed == kOurNames.end() ? "" : renamed->second) + " " + snake_case(name);
  for (const char* part : {"/", "/header/", "/stream/", "/stage/"}) {
    std::istringstream words(candidates);
    for (std::string word; words >> word;) {
      const Json::json_pointer pointer(part + word);
      if (ours.contains(pointer)) return &ours.at(pointer);
    }
  }
  return nullptr;
}

Json bits_set(const BitVector& bits) {
  Json set = Json::array();
  for (std::size_t bit = 0; bit < 32 * bits.words.size(); ++bit) {
    if (bits.test(bit)) set.push_back(bit);
  }
  return set;
}

void expect_stated(const Json& stated, const Json& ours, const std::string& path);

void expect_stated_field(const std::string& name, const Json& stated, const Json& ours,
                         const std::string& path) {
  if (name == "bits_set") return expect_stated(stated, bits_set({ours.at("words")}), path);
  if (name == "class_index") {
    return expect_stated(
        stated, find_class_index(find_field(ours, "class")->get<std::string>()).value(), path);
  }
  // A location is flat in a key, and an object of its own elsewhere.
  const Json* field =
      name == "location" && stated.is_object() ? &ours.at(name) : find_field(ours, name);
  ASSERT_TRUE(field) << path << " has no counterpart in " << ours;
  if (name != "items") return expect_stated(stated, *field, path);
  Json by_id = Json::object();
  for (const Json& item : *field) by_id[item.at("id").dump()] = item.at("value");
  ASSERT_EQ(by_id.size(), stated.size()) << path;
  expect_stated(stated, by_id, path);
}

void expect_stated(const Json& stated, const Json& ours, const std::string& path) {
  const auto as_number = [](const Json& value) {
    return value.is_boolean() ? Json(int{value.get<bool>()}) : value;
  };
  if (stated.is_object()) {
    for (const auto& [name, value] : stated.items())
      expect_stated_field(name, value, ours, path + "." + name);
  } else if (stated.is_array()) {
    ASSERT_TRUE(ours.is_array() && ours.size() == stated.size()) << path << " is " << ours;
    for (std::size_t i = 0; i < stated.size(); ++i) expect_stated(stated[i], ours[i], path);
  } else {
    EXPECT_EQ(as_number(ours), stated == "identity" ? Json() : as_number(stated)) << path;
  }
}

std::vector<Json> load_samples(const std::string& file) {
  std::ifstream in(testing::reference_dir() / "vectors" / file);
  std::vector<Json> samples;
  for (std::string line; std::getline(in, line);) samples.push_back(Json::parse(line));
  EXPECT_FALSE(samples.empty());
  return samples;
}

std::string label(const Json& sample) {
  return sample.at("name").get<std::string>() + ", " + sample.at("case").get<std::string>();
}

Json describe(const Creatable& creatable) { return Json::parse(to_json(creatable)); }

// Includes what the payload holds, as the samples do.
Json describe(const NetMessage& message) {
  Json json = Json::parse(to_json(message));
  if (!json.contains("stream")) return json;
  const Json& stream = json["stream"];
  const std::string payload = unpack({stream.at("uncompressed_size"), stream.at("compression"),
                                      bytes_of(stream.at("data"))})
                                  .or_throw();
  json["stream_hex"] = to_hex(payload);
  if (json.contains("lock_request")) {
    const SharedState state = wire::decode<SharedState>(payload).or_throw();
    EXPECT_EQ(wire::encode(state), payload);
    json.update(Json::parse(wire::to_json(state)));
  } else if (json.contains("persist")) {
    json["sdl_blob"] = to_hex(payload);
  } else {
    json["message"] = describe(decode_creatable(payload).or_throw());
  }
  return json;
}

// DIRTSAND's own form of a generic brain has a "true" spelt 0x80, which we write as 1.
void expect_same_encoding(const std::string& ours, std::string theirs, bool dirtsand_form) {
  for (std::size_t at = 0;
       dirtsand_form && (at = theirs.find(bytes_of("00800080"), at)) != std::string::npos; ++at) {
    theirs[at + 1] = 1;
  }
  EXPECT_EQ(to_hex(ours), to_hex(theirs));
}

// Where the bytes rightly differ from the stated values: the start of the sample's label, the
// form, and a JSON merge patch for one part of the values.
struct Amendment {
  std::string label;
  std::string form;
  std::string part;
  std::string patch;
};

constexpr const char* kRewrite = "hex_plasma_rewrite";

const std::vector<Amendment> kAmendments = {
    // The writer adds the "compressed" flag.
    {"plLinkingMgrMsg, compressed", "hex", "/args", R"({"flags":3})"},
    // The client keeps one animation name and writes it twice.
    {"plAvOneShotMsg, seek", kRewrite, "", R"({"animName":"ButtonTouch"})"},
    {"plAvOneShotMsg, target", kRewrite, "", R"({"animName":"LeverPull"})"},
    // The client always writes these optional fields.
    {"plLinkToAgeMsg, few", kRewrite, "/ageLink/spawnPt/flags", R"({"bits_set":[0,1,2]})"},
    {"plLinkingMgrMsg, command", kRewrite, "/contentFlags", R"({"bits_set":[0,1]})"},
    {"plLinkingMgrMsg, argument", kRewrite, "/args/items/10/spawnPt/flags",
     R"({"bits_set":[0,1,2]})"},
    // The client leaves out two fields, and writes as UTF-8 a name that it reads as Latin-1.
    {"plNetMsgMembersList, two", kRewrite, "/members/1/client",
     R"({"flags":506,"AcctUuid":null,"ClientKey":null,"PlayerName":"ZoÃ«"})"},
    {"plNetMsgMemberUpdate, every", kRewrite, "/member/client",
     R"({"flags":1018,"AcctUuid":null,"ClientKey":null,"PlayerName":"ZoÃ«"})"},
};

Json stated_fields(const Json& sample, const std::string& form) {
  Json fields = sample.at("fields");
  for (const Amendment& amendment : kAmendments) {
    if (amendment.form == form && label(sample).starts_with(amendment.label)) {
      fields.at(Json::json_pointer(amendment.part)).merge_patch(Json::parse(amendment.patch));
    }
  }
  return fields;
}

template <class Decode>
void expect_vectors_hold(const std::string& file, Decode decode) {
  for (const Json& sample : load_samples(file)) {
    for (const std::string form : {"hex", "hex_also_valid", kRewrite}) {
      if (!sample.contains(form)) continue;
      SCOPED_TRACE(label(sample) + ", " + form);
      const std::string bytes = bytes_of(sample[form]);
      const auto decoded = decode(bytes);
      ASSERT_TRUE(decoded.ok()) << decoded.status().message();
      expect_same_encoding(encode(*decoded), bytes, form == "hex_also_valid");
      const Json ours = describe(*decoded);
      EXPECT_EQ(ours.at("class"), sample.at("name"));
      EXPECT_EQ(ours.value("stream_hex", ""), sample.value("stream_hex", ""));
      expect_stated(stated_fields(sample, form), ours, "fields");
    }
  }
}

TEST(ReferenceMessages, DecodeToTheirStatedValuesAndEncodeBack) {
  expect_vectors_hold("plmessages.jsonl", decode_creatable);
}

TEST(ReferenceNetMessages, DecodeToTheirStatedValuesAndEncodeBack) {
  expect_vectors_hold("netmessages.jsonl", decode_net_message);
}

// Samples that DIRTSAND passes and Lattice drops.
const std::set<std::string> kDroppedHere = {
    // Only the server answers lock requests. From a player, any answer but "deny" grants one.
    "plServerReplyMsg, affirm",
    "plServerReplyMsg, deny",
    "plServerReplyMsg, uninitialised",
};

TEST(ReferenceMessages, AreFilteredAsStated) {
  for (const Json& sample : load_samples("plmessages.jsonl")) {
    SCOPED_TRACE(label(sample));
    Creatable message = decode_creatable(bytes_of(sample.at("hex"))).or_throw();
    // Chat is filtered as coming from the player whom it names.
    const KiMessage speaker = message.get<KiMessage>() ? *message.get<KiMessage>() : KiMessage{};
    const Result<bool> filtered =
        age::filter::apply(message, {PlayerId(speaker.player), speaker.player_name}, {},
                           age::filter::Clones::kAccepted);
    if (!sample.at("safe_for_players") || kDroppedHere.contains(label(sample))) {
      EXPECT_FALSE(filtered.ok());
      continue;
    }
    ASSERT_TRUE(filtered.ok()) << filtered.status().message();
    // DIRTSAND passes this event on, which leaves its receivers with a null pointer.
    if (label(sample) == "plNotifyMsg, ClickDrag event") {
      EXPECT_TRUE(*filtered);
      continue;
    }
    const bool changed = sample.contains("hex_after_filter");
    EXPECT_EQ(*filtered, changed);
    EXPECT_EQ(to_hex(encode(message)), sample.value(changed ? "hex_after_filter" : "hex", ""));
  }
}

}  // namespace
}  // namespace lattice::plasma
