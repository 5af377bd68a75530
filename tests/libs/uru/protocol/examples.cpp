#include "examples.h"

#include <sstream>

#include "base/text.h"
#include "proto/auth.pb.h"
#include "proto/file.pb.h"
#include "proto/game.pb.h"
#include "proto/gatekeeper.pb.h"

// Values that recur: 16 bytes for a UUID, another 16, and 20 for a hash.
#define U "0123456789abcdef"
#define V "fedcba9876543210"
#define H "01234567890123456789"

namespace lattice::protocol {
namespace {

std::string little_endian(long long value, int bytes) {
  std::string out;
  for (int i = 0; i < bytes; ++i) out += static_cast<char>(value >> (8 * i));
  return out;
}

std::string lay_word(const std::string& word) {
  const std::string rest = word.substr(1);
  std::string units;
  for (const char letter : rest) units += little_endian(letter, 2);
  switch (word.front()) {
    case 'w': return little_endian(std::stoll(rest), 2);
    case 'b': return little_endian(std::stoll(rest), 1);
    case 'x': return from_hex(rest).value();
    case 'z': return std::string(std::stoul(rest), '\0');
    case '=': return rest;
    case '\'': return units;
    case '"': return little_endian(std::ssize(rest), 2) + units;
    default: return little_endian(std::stoll(word), 4);
  }
}

std::vector<Example> auth_requests() {
  return {
      {"ping {time_ms:1 transaction:2 payload:'hi'}", "w0 1 2 2 =hi"},
      {"register_client {build_id:918}", "w1 918"},
      {"set_ccr_level {level:3}", "w2 3"},
      {"login {transaction:1 client_challenge:2 account_name:'me' challenge_hash:'" H
       "' auth_token:'t' os:'win'}",
       "w3 1 2 \"me =" H " \"t \"win"},
      {"set_player {transaction:1 player:2}", "w6 1 2"},
      {"create_account {transaction:1 account_name:'me' password_hash:'" H
       "' account_flags:2 billing_type:3}",
       "w7 1 \"me =" H " 2 3"},
      {"change_password {transaction:1 account_name:'me' password_hash:'" H "'}", "w8 1 \"me =" H},
      {"set_roles {transaction:1 account_name:'me' account_flags:2}", "w9 1 \"me 2"},
      {"set_billing_type {transaction:1 account_name:'me' billing_type:2}", "w10 1 \"me 2"},
      {"activate_account {transaction:1 activation_key:'" U "'}", "w11 1 =" U},
      {"create_account_from_key {transaction:1 account_name:'me' password_hash:'" H "' key:'" U
       "' billing_type:2}",
       "w12 1 \"me =" H " =" U " 2"},
      {"delete_player {transaction:1 player:2}", "w13 1 2"},
      {"create_player {transaction:1 name:'é𝄞' avatar_shape:'male' friend_invite:'i'}",
       "w17 1 w3 xe90034d81edd \"male \"i"},
      {"upgrade_visitor {transaction:1 player:2}", "w20 1 2"},
      {"ban_player {transaction:1 player:2 banned:true}", "w21 1 2 1"},
      {"kick_player {player:2}", "w22 2"},
      {"rename_player {transaction:1 player:2 name:'n'}", "w23 1 2 \"n"},
      {"invite_friend {transaction:1 invite:'" U "' email:'e' to_name:'n'}",
       "w24 1 =" U " \"e \"n"},
      {"create_node {transaction:1 node {id:1 create_time:2 modify_time:3 create_age_name:'a' "
       "create_age_uuid:'" U "' creator_account:'" V "' creator_id:4 type:5 int32_1:-1 int32_2:-2 "
       "int32_3:-3 int32_4:-4 uint32_1:6 uint32_2:7 uint32_3:8 uint32_4:9 uuid_1:'" U "' uuid_2:'" V
       "' "
       "uuid_3:'" V "' uuid_4:'" U "' string64_1:'b' string64_2:'c' string64_3:'d' string64_4:'e' "
       "string64_5:'f' string64_6:'g' istring64_1:'h' istring64_2:'i' text_1:'j' text_2:'k' "
       "blob_1:'l' blob_2:'m'}}",
       "w25 1 254 -1 0 1 2 3 4 'a w0 =" U " =" V " 4 5 -1 -2 -3 -4 6 7 8 9 =" U " =" V " =" V " =" U
       " 4 'b w0 4 'c w0 4 'd w0 4 'e w0 4 'f w0 4 'g w0 4 'h w0 4 'i w0 4 'j w0 4 'k w0 1 =l 1 "
       "=m"},
      {"fetch_node {transaction:1 node_id:2}", "w26 1 2"},
      {"save_node {transaction:1 node_id:2 revision:'" U "' node {int32_1:0 text_1:''}}",
       "w27 1 2 =" U " 18 x0001001000000000 0 2 w0"},
      {"add_ref {transaction:1 parent:2 child:3 owner:4}", "w29 1 2 3 4"},
      {"remove_ref {transaction:1 parent:2 child:3}", "w30 1 2 3"},
      {"fetch_refs {transaction:1 node_id:2}", "w31 1 2"},
      {"init_age {transaction:1 instance:'" U "' parent_instance:'" V
       "' file_name:'f' instance_name:'i' user_name:'u' description:'d' sequence_number:2 "
       "language:-1}",
       "w32 1 =" U " =" V " \"f \"i \"u \"d 2 -1"},
      {"find_nodes {transaction:1 node {type:23}}", "w33 1 12 128 0 23"},
      {"set_seen {parent:1 child:2 seen:true}", "w34 1 2 b1"},
      {"send_node {node_id:1 player:2}", "w35 1 2"},
      {"age {transaction:1 file_name:'f' instance:'" U "'}", "w36 1 \"f =" U},
      {"list_files {transaction:1 directory:'SDL' extension:'sdl'}", "w37 1 \"SDL \"sdl"},
      {"download {transaction:1 path:'p'}", "w38 1 \"p"},
      {"chunk_ack {transaction:1}", "w39 1"},
      {"propagate_buffer {class_index:5 data:'hi'}", "w40 5 2 =hi"},
      {"public_ages {transaction:1 file_name:'f'}", "w41 1 \"f"},
      {"set_age_public {age_info_node:2 is_public:true}", "w42 2 b1"},
      {"python_traceback {text:'t'}", "w43 \"t"},
      {"stack_dump {text:'t'}", "w44 \"t"},
      {"debugger_connected {}", "w45 0"},
      {"create_score {transaction:1 owner:2 game:'g' type:3 points:-4}", "w46 1 2 \"g 3 -4"},
      {"delete_score {transaction:1 score_id:2}", "w47 1 2"},
      {"scores {transaction:1 owner:2 game:'g'}", "w48 1 2 \"g"},
      {"add_points {transaction:1 score_id:2 points:-3}", "w49 1 2 -3"},
      {"transfer_points {transaction:1 from_score_id:2 to_score_id:3 points:4}", "w50 1 2 3 4"},
      {"set_points {transaction:1 score_id:2 points:3}", "w51 1 2 3"},
      {"ranks {transaction:1 owner:2 group:3 parent_folder:4 game:'g' period:5 page_size:6 page:7 "
       "descending:true}",
       "w52 1 2 3 4 \"g 5 6 7 1"},
      {"account_exists {transaction:1 account_name:'me'}", "w53 1 \"me"},
      {"age_ex {transaction:1 file_name:'f' instance:'" U "'}", "w4096 1 \"f =" U},
      {"high_scores {transaction:1 age_info_node:2 max_scores:3 game:'g'}", "w4097 1 2 3 \"g"},
  };
}

std::vector<Example> auth_replies() {
  std::vector<Example> examples = {
      {"ping {time_ms:1 transaction:2 payload:'hi'}", "w0 1 2 2 =hi"},
      {"server_address {address:0x7f000001 token:'" U "'}", "w1 x0100007f =" U},
      {"new_build {}", "w2 0"},
      {"register_client {server_challenge:5}", "w3 5"},
      {"login {transaction:1 result:20 account:'" U "' account_flags:2 billing_type:3 file_key:'" V
       "'}",
       "w4 1 20 =" U " 2 3 =" V},
      {"player_info {transaction:1 player:2 name:'n' avatar_shape:'s' explorer:true}",
       "w6 1 2 \"n \"s 1"},
      {"create_account {transaction:1 account:'" U "'}", "w8 1 0 =" U},
      {"create_account_from_key {transaction:1 account:'" U "' activation_key:'" V "'}",
       "w13 1 0 =" U " =" V},
      {"create_player {transaction:1 player:2 explorer:true name:'n' avatar_shape:'s'}",
       "w16 1 0 2 1 \"n \"s"},
      {"create_node {transaction:1 node_id:2}", "w23 1 0 2"},
      {"fetch_node {transaction:1 node {id:2}}", "w24 1 0 12 1 0 2"},
      {"fetch_node {transaction:1 result:NET_VAULT_NODE_NOT_FOUND}", "w24 1 18 0"},
      {"node_changed {node_id:1 revision:'" U "'}", "w25 1 =" U},
      {"node_deleted {node_id:1}", "w26 1"},
      {"ref_added {parent:1 child:2 owner:3}", "w27 1 2 3"},
      {"ref_removed {parent:1 child:2}", "w28 1 2"},
      {"fetch_refs {transaction:1 refs {parent:2 child:3 owner:4 seen:true} refs {parent:5}}",
       "w29 1 0 2 2 3 4 b1 5 0 0 b0"},
      {"init_age {transaction:1 age_node:2 age_info_node:3}", "w30 1 0 2 3"},
      {"find_nodes {transaction:1 node_ids:[7,8,9]}", "w31 1 0 3 7 8 9"},
      {"age {transaction:1 mcp_id:2 instance:'" U "' age_node:3 address:4}",
       "w35 1 0 2 =" U " 3 4"},
      {"list_files {transaction:1 files {path:'ab' size:0x10002} files {path:'c'}}",
       "w36 1 0 12 'ab w0 w1 w2 w0 'c w0 w0 w0 w0 w0"},
      {"list_files {transaction:1}", "w36 1 0 0"},
      {"download {transaction:1 file_size:9 offset:7 data:'hi'}", "w37 1 0 9 7 2 =hi"},
      {"kicked_off {reason:NET_LOGGED_IN_ELSEWHERE}", "w39 17"},
      {"public_ages {transaction:1 ages {instance:'" U
       "' file_name:'f' instance_name:'i' user_name:'u' description:'d' sequence_number:2 "
       "language:-1 owners:3 population:4}}",
       "w40 1 0 1 =" U " 'f z126 'i z126 'u z126 'd z2046 2 -1 3 4"},
      {"create_score {transaction:1 score_id:2 create_time:3}", "w41 1 0 2 3"},
      {"scores {transaction:1 scores {id:2 owner:3 create_time:4 type:5 points:-6 game:'g'}}",
       "w43 1 0 1 28 2 3 4 5 -6 4 'g w0"},
      {"ranks {transaction:1 ranks {rank:2 points:-3 name:'n'} ranks {}}",
       "w47 1 0 2 30 2 -3 4 'n w0 0 0 2 w0"},
      {"account_exists {transaction:1 exists:true}", "w48 1 0 b1"},
      {"age_ex {transaction:1 mcp_id:2 instance:'" U "' age_node:3 host:'h'}",
       "w4096 1 0 2 =" U " 3 \"h"},
      {"high_scores {transaction:1}", "w4097 1 0 0 0"},
      {"server_caps {bits:5}", "w4098 37 1 5 z6 19 z19"},
  };
  std::istringstream outcomes(
      "set_player w7 change_password w9 set_roles w10 set_billing_type w11 activate_account w12 "
      "delete_player w17 upgrade_visitor w18 ban_player w19 rename_player w20 invite_friend w21 "
      "save_node w32 add_ref w33 remove_ref w34 delete_score w42 add_points w44 "
      "transfer_points w45 set_points w46");
  for (std::string name, type; outcomes >> name >> type;) {
    examples.push_back({name + " {transaction:1 result:NET_SERVER_BUSY}", type + " 1 47"});
  }
  return examples;
}

std::vector<Example> game_messages(const Example& join) {
  return {
      {"ping {time_ms:1}", "w0 1"},
      join,
      {"propagate_buffer {class_index:5 data:'hi'}", "w2 5 2 =hi"},
      {"game_manager {data:'hi'}", "w3 2 =hi"},
  };
}

std::vector<Example> file_requests() {
  return {
      {"ping {time_ms:1}", "12 0 1"},
      {"build_id {transaction:1}", "12 10 1"},
      {"manifest {transaction:1 name:'n' build_id:2}", "536 20 1 'n z518 2"},
      {"download {transaction:1 name:'n' build_id:2}", "536 21 1 'n z518 2"},
      {"manifest_ack {transaction:1 reader:2}", "16 22 1 2"},
      {"chunk_ack {transaction:1 reader:2}", "16 23 1 2"},
  };
}

std::vector<Example> file_replies() {
  return {
      {"ping {time_ms:1}", "12 0 1"},
      {"build_id {transaction:1 build_id:918}", "20 10 1 0 918"},
      {"build_id_update {build_id:918}", "12 11 918"},
      {"manifest {transaction:1 reader:2 total_entries:3 entries {client_path:'c' "
       "download_path:'d' file_md5:'" U U "' download_md5:'" V V
       "' file_size:0x10002 download_size:3 flags:8}}",
       "188 20 1 0 2 3 80 'c w0 'd w0 '" U U " w0 '" V V " w0 w1 w2 w0 w0 w3 w0 w0 w8 w0 w0"},
      {"manifest {transaction:1 result:NET_FILE_NOT_FOUND}", "28 20 1 7 0 0 0"},
      {"download {transaction:1 reader:2 file_size:9 data:'hi'}", "30 21 1 0 2 9 2 =hi"},
  };
}

}  // namespace

std::string lay(std::string_view words) {
  std::istringstream in{std::string(words)};
  std::string bytes;
  for (std::string word; in >> word;) bytes += lay_word(word);
  return bytes;
}

std::vector<Examples> all_examples() {
  const Example gate_ping = {"ping {transaction:1 time_ms:2 payload:'hi'}", "w0 1 2 2 =hi"};
  return {
      {&pb::auth::Request::default_instance(), auth_requests()},
      {&pb::auth::Reply::default_instance(), auth_replies()},
      {&pb::game::Request::default_instance(),
       game_messages(
           {"join {transaction:1 mcp_id:2 account:'" U "' player:3}", "w1 1 2 =" U " 3"})},
      {&pb::game::Reply::default_instance(),
       game_messages({"join {transaction:1 result:NET_AGE_NOT_FOUND}", "w1 1 4"})},
      {&pb::gatekeeper::Request::default_instance(),
       {gate_ping,
        {"file_address {transaction:1 is_patcher:true}", "w1 1 b1"},
        {"auth_address {transaction:1}", "w2 1"}}},
      {&pb::gatekeeper::Reply::default_instance(),
       {gate_ping,
        {"file_address {transaction:1 host:'h'}", "w1 1 \"h"},
        {"auth_address {transaction:1 host:'h'}", "w2 1 \"h"}}},
      {&pb::file::Request::default_instance(), file_requests()},
      {&pb::file::Reply::default_instance(), file_replies()},
  };
}

}  // namespace lattice::protocol

#undef U
#undef V
#undef H
