#include "samples.h"

#include <algorithm>
#include <stdexcept>

#include "base/text.h"

namespace lattice::plasma {
namespace {

const std::string kVectorHex = " 0000803f 00000040 00004040 ";
const std::string kColorHex = kVectorHex + "0000003f ";
const std::string kBrainHex = " 00000000 00 00000000 00000000 0000000000000000 ";

// In `fields`, $ stands for the object of kUoidHex.
Sample sample(std::string name, std::string hex, std::string fields = "") {
  for (std::size_t at = 0; (at = fields.find('$')) != std::string::npos;) {
    fields.replace(at, 1,
                   R"({"contents":0,"location":{"sequence":458785,"flags":0},)"
                   R"("class_index":1,"object_id":3,"name":"Ab"})");
  }
  return {std::move(name), bytes_of(std::move(hex)), "{" + fields + "}"};
}

std::string coop_brain_hex() {
  const std::string stage =
      "7103 01f0be 05 01000000 02000000 03000000 04000000 ffffffff 01 06000000 00 07000000"
      " 0000803f 00000040 08000000 01";
  return "5f04" + kBrainHex + "01000000" + stage +
         " 00000000 02000000 07000000 03 01 00 00 0000803f 00000040 01 02 00"
         " 07000000 0900 01" +
         kKeyHex + "00 01 0100" + kKeyHex;
}

}  // namespace

std::string bytes_of(std::string hex) {
  std::erase(hex, ' ');
  return from_hex(hex).value();
}

std::string message_hex(const std::string& class_index, const std::string& fields) {
  return class_index + " 00 00000000 0000000000000000 00080000 " + fields;
}

const std::vector<Sample>& creatable_samples() {
  static const std::vector<Sample> samples = {
      sample("plParticleUpdateMsg", message_hex("0702", "04000000 0000003f"),
             R"("parameter":4,"value":0.5)"),
      sample("plEventCallbackMsg", message_hex("5002", "0000803f 0200 0300 ffff 0500"),
             R"("event_time":1,"event":2,"index":3,"repeats":-1,"user":5)"),
      sample("plAttachMsg", message_hex("5602", "04" + kKeyHex + "00"),
             R"("context":4,"object":$,"old_object":null)"),
      sample("plCCRInvisibleMsg", message_hex("6902", kKeyHex + "02"), R"("avatar":$,"level":2)"),
      sample("plCCRCommunicationMsg", message_hex("b702", "0200 68e9 02000000 07000000"),
             R"("text":"hé","type":2,"ccr_player":7)"),
      sample("plClientMsg", "8402"),
      sample("plAvatarMsg", message_hex("9702"), R"("broadcast_flags":2048)"),
      sample("plImpulseMsg", message_hex("a402")),
      sample("plDampMsg", message_hex("a702")),
      sample("plLinearVelocityMsg", message_hex("9b04")),
      sample("plAngularVelocityMsg", message_hex("9c04")),
      sample("plClimbEventMsg", message_hex("9804")),
      sample("plConsoleMsg", message_hex("f402", "01000000 0200 6869"),
             R"("command":1,"text":"hi")"),
      sample("plOneShotMsg", message_hex("0703", "01000000 01f0be" + kKeyHex + "0900"),
             R"("callbacks":[{"marker":"A","receiver":$,"user":9}])"),
      sample(
          "plDynamicTextMsg",
          message_hex(
              "4003",
              "2000 0100 0200 0300 0400 0500 0600" + kColorHex +
                  "00000000 00000000 00000000 0000803f 01f0 beff 0000 00 07000000 01000000 feff"),
          R"("commands":32,"x":1,"y":2,"left":3,"top":4,"right":5,"bottom":6,)"
          R"("clear_color":[1,2,3,0.5],"color":[0,0,0,1],"text":"A","image":null,)"
          R"("flags":7,"block_rgb":1,"line_spacing":-2)"),
      sample("pfKIMsg",
             message_hex("6403", "00 02f0be9d 07000000 01f0 d398 0000 01000000 00000000 00000000"),
             R"("command":0,"player_name":"Ab","player":7,"text":"本","flags":1)"),
      sample("plWarpMsg", message_hex("5502", "00 01000000"), R"("transform":null,"flags":1)"),
      sample("plServerReplyMsg", message_hex("6f02", "01000000"), R"("answer":1)"),
      sample(
          "plNotifyMsg",
          message_hex("ed02",
                      "00000000 0000803f 02000000 02000000 04000000 01f0be 03000000 f9ffffff 00"
                      " 02000000 00" +
                          kKeyHex + "01" + kVectorHex),
          R"("state":1,"id":2,"events":[)"
          R"({"event_type":"Variable","name":"A","type":3,"as_int":-7,"key":null},)"
          R"({"event_type":"Picked","picker":null,"picked":$,"enabled":true,"hit_point":[1,2,3]}])"),
      sample("plAvSeekMsg", message_hex("9902", "00" + kKeyHex + "0000803f 01 00f0 0300 00 05 00"),
             R"("task":null,"seek_point":$,"duration":1,"alignment":3,"flags":5)"),
      sample("plAvCoopMsg",
             message_hex("5e04", "01 1b01 00 00" + coop_brain_hex() + coop_brain_hex() +
                                     "02 01 00 01f0be 01 07000000 0900 0100"),
             R"("initiator":7,"initiator_serial":9,"command":1)"),
      sample("plAvBrainSwim", "2d04 00000000 01" + kKeyHex + "00000000 00000000 0000000000000000",
             R"("unused_key":$)"),
      sample("plLinkingMgrMsg",
             message_hex("4b03", "01000000 03000000 02 00 0b000000 0100 0500 8c03 00 09000000"),
             R"("command":2,"arguments":{"flags":0,"items":[{"id":5,"value":)"
             R"({"class":"plCreatableGenericValue","type":0,"as_int":9}}]})"),
      sample("plAgeLinkStruct", "c402 0400 010041 01000000 02000000 010042",
             R"("oldest_spawn_name":"A","spawn_point":{"flags":{"words":[2]},"name":"B"})"),
      sample("plAgeLinkStruct", "c402 2800 010041 010042",
             R"("old_spawn_title":"A","old_spawn_name":"B")"),
  };
  return samples;
}

const std::vector<Sample>& net_samples() {
  static const std::vector<Sample> samples = {
      sample("plNetMsgGetSharedState", "7e02 00000000" + kUoidHex + "41" + std::string(62, '0'),
             R"("object":$)"),
      sample("plNetMsgObjStateRequest", "8602 00000000" + kUoidHex, R"("object":$)"),
      sample("plNetMsgObjectUpdateFilter", "9d02 00000000 0100" + kUoidHex + "0000003f",
             R"("objects":[$],"max_frequency":0.5)"),
      sample("plNetMsgListenListUpdate", "c802 00000000 01 02 07000000 08000000",
             R"("adding":true,"receivers":[7,8])"),
      sample(
          "plNetMsgMembersListReq",
          "ad02 81520100 0c06 01000000 02000000 03000000 04000000 05000000"
          " 33221100 5544 7766 8899aabbccddeeff",
          R"("header":{"flags":86657,"version":[12,6],"time_sent":{"seconds":1,"microseconds":2},)"
          R"("context":3,"transaction":4,"player":5,)"
          R"("account":"00112233-4455-6677-8899-aabbccddeeff"})"),
      sample("plNetMsgMemberUpdate",
             "b102 00000000 00000000 4a00 07000000 0300 5a6feb 00" + kUoidHex + "01",
             R"("member":{"flags":0,"client":{"flags":74,"player":7,"player_name":"Zoë",)"
             R"("ccr_level":0},"avatar":$},"added":true)"),
      sample("plNetMsgSDLState",
             "cd02 00000000" + kUoidHex + "00000000 00 03000000 aabbcc 01 00 01",
             R"("stream":{"uncompressed_size":0,"compression":0,"data":"aabbcc"},)"
             R"("is_initial":true,"persist":false,"is_avatar":true)"),
      sample("plNetMsgLoadClone",
             "b303 00000000 00000000 03 02000000 0080 01 01000000 02000000" + kUoidHex + "01 00 01",
             R"("delivery_time":{"seconds":1,"microseconds":2},"object":$,"is_player":true,)"
             R"("is_loading":false,"is_initial":true)"),
  };
  return samples;
}

const std::string& sample_bytes(std::string_view name) {
  const auto found = std::ranges::find(creatable_samples(), name, &Sample::name);
  if (found == creatable_samples().end()) throw std::out_of_range("no sample of that class");
  return found->bytes;
}

}  // namespace lattice::plasma
