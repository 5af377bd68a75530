// The files that an operator brings: content, and what DIRTSAND leaves.

#include <array>

#include "base/text.h"
#include "fuzz/targets/target.h"
#include "migrate/dirtsand/dump.h"
#include "migrate/dirtsand/ini.h"
#include "services/migrate/dirtsand/old_shard.h"
#include "uru/content/ages.h"
#include "uru/content/client_forms.h"
#include "uru/content/game_code.h"
#include "uru/content/manifest.h"
#include "uru/content/page.h"
#include "uru/plasma/types.h"
#include "uru/protocol/server_ini.h"

namespace lattice::fuzz {
namespace {

namespace fs = std::filesystem;

constexpr content::DroidKey kKey = {1, 2, 3, 4};

std::string encrypted(const std::string& plain) {
  return content::droid_header(static_cast<std::uint32_t>(plain.size())) +
         content::droid_blocks(plain, kKey);
}

bool run_text_file(std::string_view input) {
  check(content::decrypt(encrypted(std::string(input)), kKey).or_throw() == input,
        "encryption loses nothing");
  check(content::decrypt(content::encrypt_with_fixed_key(input), std::nullopt).or_throw() == input,
        "the fixed key loses nothing");
  for (const char* name : {"a.pak", "a.sdl"}) {
    content::is_code_under_key(name, encrypted(std::string(input)), kKey);
  }
  const auto file = content::read_text_file(scratch_file("text", input), kKey);
  if (!file.ok()) return false;
  check(is_utf8(file->text) && file->text.find('\r') == std::string::npos,
        "text is UTF-8 with plain line ends");
  if (const auto line = content::guessed_line(*file)) content::describe_guess(*line);
  return true;
}

Inputs text_file_seeds() {
  const std::string text = "Name=Zoë\r\n# \U0001F30A\n";
  return {text,
          "\xEF\xBB\xBF" + text,
          "\xFF\xFE" + utf8_to_utf16le(text),
          utf8_to_utf16le("a=b\n"),
          "Zo\xEB \x80\r\x1A",
          encrypted(text),
          "whatdoyousee" + wire::encode(std::uint32_t{0})};
}

template <class Entry>
bool check_list(const std::string& text, Result<std::vector<Entry>> (*parse)(std::string_view)) {
  const auto entries = parse(text);
  if (!entries.ok()) return false;
  std::string written;
  for (const Entry& entry : *entries) written += content::format_line(entry);
  const auto again = parse(written);
  check(again.ok() && *again == *entries, "a list is read back as it was");
  return true;
}

// The input is an .mfs or a .list file.
bool run_manifest(std::string_view input) {
  const auto text = content::decode_text(input);
  return text.ok() && (check_list(*text, content::parse_manifest) ||
                       check_list(*text, content::parse_file_list));
}

Inputs manifest_seeds() {
  const std::string digest(32, 'a');
  return {content::format_line({"dat\\a, b.prp", "payloads\\a.gz", digest, digest, 5, 4, 8}),
          "# Comment\nPython\\a.pak,12\n\"SDL/b#.sdl\";0x10;;\n"};
}

constexpr std::array<const char*, 3> kContentFiles = {"SDL/a.sdl", "dat/a.age", "static_ages.ini"};

constexpr std::array<const char*, 3> kOtherwise = {"STATEDESC a { VERSION 1 }", "SequencePrefix=1",
                                                   "[auto]\nFilename=a"};

content::Content load_with(std::size_t chosen, std::string_view bytes) {
  fs::path last;
  for (std::size_t at = 0; at < kContentFiles.size(); ++at) {
    const std::string_view usual = kOtherwise[at];
    last = scratch_file(fs::path("content") / kContentFiles[at], at == chosen ? bytes : usual);
  }
  return content::load_content(last.parent_path(), kKey);
}

// The input's first byte picks the content file, and the rest are its bytes.
bool run_content(std::string_view input) {
  const std::size_t chosen = take_byte(input) % kContentFiles.size();
  const content::Content loaded = load_with(chosen, input);
  const auto stored = sdl::Catalog::parse(loaded.catalog->text());
  check(stored.ok() && (*stored)->text() == loaded.catalog->text(), "a store can keep the catalog");
  for (const content::SdlFile& served : loaded.sdl_files) {
    check(chosen != 0 || load_with(0, served.bytes).catalog->text() == loaded.catalog->text(),
          "clients are served the descriptors that the shard has");
  }
  for (const content::PublicAge& age : loaded.public_ages) {
    check(!age.file.empty() && is_utf8(age.file + age.instance_name + age.user_name),
          "a public age can be stored");
  }
  if (const auto text = content::decode_text(input); chosen == 1 && text.ok()) {
    content::age_for_client({std::string(input), *text});
  }
  return loaded.problems.empty();
}

Inputs content_seeds() {
  return {byte(0) + source_file("deploy/sample/SDL/Courtyard.sdl"),
          byte(0) + source_file("deploy/sample/SDL/objects.sdl") +
              "STATEDESC pile { VERSION 1\n VAR $crate crates [ 2 ]\n}\n",
          byte(1) + source_file("deploy/sample/dat/Courtyard.age"),
          byte(2) +
              "[auto]\nFilename = a\nInstance = Ours\n\n"
              "[7e0facea-dae1-4aec-a4ca-e76c05fdcfcf]\nFilename = city\nUserName = \"DS\"\n"};
}

bool run_page(std::string_view input) {
  return content::read_page(scratch_file("a.prp", input)).ok();
}

// The seed is a page with one sound.
Inputs page_seeds() {
  const auto u16 = [](std::uint16_t number) { return wire::encode(number); };
  const auto u32 = [](std::size_t number) {
    return wire::encode(static_cast<std::uint32_t>(number));
  };
  const auto name = [](const std::string& text) {
    return wire::encode(text, plasma::SafeString{});
  };
  const std::string object = wire::encode(plasma::Uoid{.class_index = 0x29, .name = "bell"});
  const std::string names =
      u32(6) + wire::encode(plasma::Location{}) + name("Age") + name("Page") + u16(70);
  const std::size_t start = names.size() + 3 * sizeof(std::uint32_t);
  const std::string sound = u16(0x29) + byte(1) + object + u32(1) + u32(0) + name("bell.ogg");
  const std::string index =
      u32(1) + u16(0x29) + u32(0) + byte(0) + u32(1) + object + u32(start) + u32(sound.size());
  return {names + u32(sound.size() + index.size()) + u32(start) + u32(start + sound.size()) +
          sound + index};
}

void check_text(const dirtsand::Record& record) {
  std::string text;
  if (const auto* node = std::get_if<pb::Node>(&record)) {
    check(pb::Node().ParseFromString(node->SerializeAsString()), "a node can be stored");
  }
  if (const auto* account = std::get_if<dirtsand::Account>(&record)) text = account->name;
  if (const auto* player = std::get_if<dirtsand::Player>(&record))
    text = player->name + player->avatar_shape;
  if (const auto* score = std::get_if<dirtsand::Score>(&record)) text = score->game;
  if (const auto* server = std::get_if<dirtsand::Server>(&record)) text = server->age;
  check(is_utf8(text), "a row's text is UTF-8");
}

bool run_dump(std::string_view input) {
  try {
    dirtsand::read_dump(
        scratch_file("dump.sql", input), check_text, [](auto&) {}, [](auto...) {});
    return true;
  } catch (const Failure&) {
    return false;
  }
}

Inputs dump_seeds() {
  testing::OldShard old;
  old.player(old.account("zoë", "z"), "Zoë");
  old.state(old.hood.server, "object", "blob");
  old.row("auth.\"Scores\"", "0\t1\tLake\t-5");
  const std::string whole = old.dump();
  const std::string statements = R"(\restrict abc
SET client_encoding = 'LATIN1';
CREATE FUNCTION f() RETURNS void AS $_$ BEGIN; END; $_$; /* a /* b */ */
CREATE TABLE vault."NodeRefs" (idx integer NOT NULL, "ParentIdx" integer, "ChildIdx" integer, "OwnerIdx" integer DEFAULT (0));
INSERT INTO vault."NodeRefs" VALUES (90, 1, 2, 0), (91, 1, 3, (4)) ON CONFLICT DO NOTHING;
INSERT INTO vault."Nodes" (idx, "NodeType", "Text_1", "Blob_1") VALUES (7, 26, E'it''s \353\n', 'QUJD'::text);
)";
  const std::size_t second_line = whole.find('\n') + 1;
  return {whole, std::string(whole).insert(second_line, statements),
          "\xFF\xFE" + utf8_to_utf16le(whole)};
}

bool run_dirtsand_ini(std::string_view input) {
  settings::Settings taken;
  settings::Secrets secrets;
  try {
    dirtsand::read_ini(scratch_file("old/dirtsand.ini", input), taken, secrets, [](auto&) {});
  } catch (const Failure&) {
    return false;
  }
  const std::string written = settings::to_toml(taken);
  check(settings::to_toml(settings::load(scratch_file("lattice.toml", written), {})) == written,
        "the imported settings are read back as they were");
  return true;
}

Inputs dirtsand_ini_seeds() {
  const std::string half = crypto::to_base64(std::string(crypto::kKeyBytes, '\xFD'));
  return {"Key.Auth.N = " + half + "\nKey.Auth.K = " + half +
              "\nKey.Droid = " + std::string(32, '1') + "\n",
          "Game.Host = shard.example\nLobby.Addr = ::\nLobby.Port = 14617\nStatus.Enabled = 1\n"
          "Status.Port = 8080\nWelcome.Msg = \"Hello\\nthere\"\nSdl.Path = SDL\nDb.Host = x\n"};
}

bool run_server_ini(std::string_view input) {
  const auto ini = protocol::parse_server_ini(input);
  if (!ini.ok()) return false;
  const std::string written = protocol::format_server_ini(*ini);
  const auto again = protocol::parse_server_ini(written);
  check(again.ok() && protocol::format_server_ini(*again) == written,
        "what is written is read back");
  return true;
}

Inputs server_ini_seeds() {
  const std::string half(crypto::kKeyBytes, 'k');
  return {protocol::format_server_ini({.status_url = "http://shard.example/welcome",
                                       .display_name = "A shard",
                                       .port = 1,
                                       .gate_host = "shard.example",
                                       .auth_key = {7, half, half}})};
}

}  // namespace

Targets file_targets() {
  return {{"text_file", run_text_file, text_file_seeds},
          {"manifest", run_manifest, manifest_seeds},
          {"content", run_content, content_seeds},
          {"page", run_page, page_seeds},
          {"dump", run_dump, dump_seeds},
          {"dirtsand_ini", run_dirtsand_ini, dirtsand_ini_seeds},
          {"server_ini", run_server_ini, server_ini_seeds}};
}

}  // namespace lattice::fuzz
