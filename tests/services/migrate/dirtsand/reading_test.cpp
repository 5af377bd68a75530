#include <fmt/core.h>
#include <gmock/gmock.h>
#include <zlib.h>

#include "base/text.h"
#include "crypto/base64.h"
#include "crypto/password.h"
#include "migrate/dirtsand/dump.h"
#include "migrate/dirtsand/ini.h"
#include "support/files.h"
#include "support/replaced.h"

namespace lattice::dirtsand {
namespace {

using namespace std::string_literals;
using ::testing::AllOf;
using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;
using testing::replaced;
using ::testing::ThrowsMessage;
using ::testing::UnorderedElementsAreArray;
using Texts = std::vector<std::string>;

const std::string kOpening =
    "--\n-- PostgreSQL database dump\n--\n\\restrict abc\nSET client_encoding = 'UTF8';\n";
const std::string kClosing = R"(SELECT pg_catalog.setval('vault."Nodes_idx_seq"', 10100, true);
-- PostgreSQL database dump complete
\unrestrict abc
)";

const std::string kCopies =
    R"(COPY auth."Accounts" (idx, "Login", "PassHash", "AcctUuid", "AcctFlags", "BillingType") FROM stdin;
1	Zoë	5baa61e4c9b93f3f0682250b6cf8331b7ee68fd8	00000000-0000-0000-0000-000000000001	65537	1
\.
COPY auth."Players" (idx, "AcctUuid", "PlayerIdx", "PlayerName", "AvatarShape", "Explorer") FROM stdin;
\.
COPY auth."Scores" (idx, "CreateTime", "OwnerIdx", "Type", "Name", "Points") FROM stdin;
3	9	10001	2	Lake	-5
\.
COPY game."AgeStates" (idx, "ServerIdx", "Descriptor", "ObjectKey", "SdlBlob") FROM stdin;
\.
COPY game."Servers" (idx, "AgeUuid", "AgeFilename", "DisplayName", "AgeIdx", "SdlIdx", "Temporary") FROM stdin;
\.
COPY vault."GlobalStates" (idx, "Descriptor", "SdlBlob") FROM stdin;
\.
COPY vault."NodeRefs" (idx, "ParentIdx", "ChildIdx", "OwnerIdx") FROM stdin;
1	10001	10002	7
\.
COPY vault."Nodes" (idx, "NodeType", "Int32_1", "String64_1", "Text_1", "Blob_1") FROM stdin;
10001	26	-1		it's\ta \\N;\n-- b	QUJD
10002	22	\N	\N	\N	\N
\.
)";

// With the schema, as --inserts writes it, and a function that must not be taken for data.
const std::string kInserts = R"(CREATE FUNCTION vault.clear() RETURNS void LANGUAGE plpgsql AS $_$
BEGIN; INSERT INTO vault."Nodes" VALUES ($1); END; $_$;
CREATE TABLE vault."Nodes" (
    "NodeType" integer NOT NULL, idx integer NOT NULL, "Int32_1" integer DEFAULT (0),
    "String64_1" character varying(64), "Text_1" character varying(1024), "Blob_1" text
);
INSERT INTO vault."Nodes" VALUES
	(26, 10001, -1, '', 'it''s	a \N;
-- b', 'QUJD'),
	(22, 10002, NULL, NULL, NULL, NULL) ON CONFLICT DO NOTHING;
INSERT INTO vault."NodeRefs" ("OwnerIdx", idx, "ParentIdx", "ChildIdx") VALUES (7, 1, 10001, 10002);
INSERT INTO auth."Scores" VALUES (3, 9, 10001, 2, 'Lake', (-5));
INSERT INTO auth."Accounts" VALUES (1, E'Zo\303\253', '5baa61e4c9b93f3f0682250b6cf8331b7ee68fd8', '00000000-0000-0000-0000-000000000001'::uuid, 65537, 1);
-- Data for Name: Players; Type: TABLE DATA; Schema: auth; Owner: dirtsand
-- Data for Name: AgeStates; Type: TABLE DATA; Schema: game; Owner: dirtsand
-- Data for Name: Servers; Type: TABLE DATA; Schema: game; Owner: dirtsand
-- Data for Name: GlobalStates; Type: TABLE DATA; Schema: vault; Owner: dirtsand
)";

const std::string kDump = kOpening + kCopies + kClosing;

const Texts kRecords = {
    "account Zoë " + to_hex(crypto::sha1_password_hash("password")) + " 65537",
    "score 3 Lake -5",
    "ref 10001 10002 7",
    R"(id: 10001 type: 26 int32_1: -1 string64_1: "" text_1: "it\'s\ta \\N;\n-- b" blob_1: "ABC")",
    "id: 10002 type: 22",
    "sequence 0 10100"};

auto Fails(const std::string& text) { return ThrowsMessage<Failure>(HasSubstr(text)); }

class Reading : public ::testing::Test {
 protected:
  // Reads a dump, and describes each of its rows and oddities.
  Texts read(const std::string& bytes) const {
    Texts found;
    const auto take = [&](Record&& record) {
      if (const auto* account = std::get_if<Account>(&record)) {
        found.push_back(fmt::format("account {} {} {}", account->name,
                                    to_hex(account->password_hash), account->flags));
      } else if (const auto* score = std::get_if<Score>(&record)) {
        found.push_back(fmt::format("score {} {} {}", score->row, score->game, score->points));
      } else if (const auto* ref = std::get_if<Ref>(&record)) {
        found.push_back(fmt::format("ref {} {} {}{}", ref->parent, ref->child, ref->owner,
                                    ref->seen ? " seen" : ""));
      } else if (const auto* sequence = std::get_if<Sequence>(&record)) {
        found.push_back(fmt::format("sequence {} {}", +sequence->of, sequence->last));
      } else {
        found.push_back(std::get<pb::Node>(record).ShortDebugString());
      }
    };
    read_dump(
        folder_.write("dump", bytes), take,
        [&](const Oddity& oddity) { found.push_back(oddity.detail); }, [](auto, auto) {});
    return found;
  }

  std::string gzipped(const std::string& bytes) const {
    const std::filesystem::path path = folder_.path() / "packed";
    gzFile file = gzopen(path.c_str(), "wb");
    gzwrite(file, bytes.data(), static_cast<unsigned>(bytes.size()));
    gzclose(file);
    return read_file(path).or_throw();
  }

  testing::TempFolder folder_;
};

TEST_F(Reading, EveryPlainFormGivesTheSameRecords) {
  const std::string crlf = replaced(kDump, "\n", "\r\n");
  const std::string padding = "-- " + std::string(600'000, 'x') + "\n";
  const std::map<std::string, std::string> forms = {
      {"copy", kDump},
      {"inserts", kOpening + kInserts + kClosing},
      {"inserts with CRLF", replaced(kOpening + kInserts + kClosing, "\n", "\r\n")},
      {"CRLF and a mark", "\xEF\xBB\xBF" + crlf},
      {"UTF-16", "\xFF\xFE" + utf8_to_utf16le(padding + crlf)},
      {"UTF-16 without a mark", utf8_to_utf16le(kDump)},
      {"Latin-1", utf8_to_latin1(replaced(kDump, "UTF8", "LATIN1"))},
      {"Windows-1252", utf8_to_latin1(replaced(kDump, "UTF8", "WIN1252"))},
      {"no last line end", kDump.substr(0, kDump.size() - 1)},
      {"gzip", gzipped(padding + kDump)},
      {"two gzip members", gzipped(kDump.substr(0, 200)) + gzipped(kDump.substr(200)) + "\0\0"s},
      {"pg_dumpall", "ALTER ROLE a PASSWORD 'b;';\n\\connect template1\n" + kOpening +
                         "-- PostgreSQL database dump complete\n\\connect dirtsand\n" + kDump},
      {"search_path",
       replaced(kDump, "COPY vault.", "SET search_path = vault, pg_catalog;\nCOPY ")},
      {"bytea", replaced(kDump, "QUJD", "\\\\x51554a44")}};
  for (const auto& [name, bytes] : forms) {
    SCOPED_TRACE(name);
    EXPECT_THAT(read(bytes), UnorderedElementsAreArray(kRecords));
  }
}

TEST_F(Reading, ADumpThatIsCutAnywhereInItsDataIsRefused) {
  for (const std::string& data : {kCopies, kInserts}) {
    const std::string whole = kOpening + data + kClosing;
    for (std::size_t size = 0; size < whole.find("true);") + 6; size += 13) {
      ASSERT_THROW(read(whole.substr(0, size)), Failure) << size;
    }
  }
  const std::string packed = gzipped(kDump);
  EXPECT_THAT([&] { read(packed.substr(0, packed.size() - 3)); }, Fails("cut short"));
  EXPECT_THAT([&] { read(packed.substr(0, packed.size() - 8) + "wrongsum"); }, Fails("damaged"));
  EXPECT_THAT(read(kDump.substr(0, kDump.rfind("-- Post"))), Contains(HasSubstr("closing line")));
}

TEST_F(Reading, OtherFormsAndFaultsNameTheirCure) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"PGDMP\1\16", "pg_restore --file dump.sql"},
      {gzipped("PGDMP\1\16"), "gunzip it"},
      {"toc.dat\0\0"s, "tar format"},
      {"\x28\xB5\x2F\xFD", "zstd -dc"},
      {"\xFD\x37zXZ", "xz -dc"},
      {"BZh9", "bzip2 -dc"},
      {"PK\3\4", "unzip"},
      {kOpening + "CREATE TABLE vault.\"Nodes\" (idx integer);\n" +
           "-- PostgreSQL database dump complete\n",
       "with its data"},
      {replaced(kDump, "auth.\"Players\"", "public.other"), "lacks the table auth.Players"},
      {replaced(kDump, "\"ChildIdx\"", "kid"), "has no column ChildIdx"},
      {replaced(kDump, "\t-5", "\tmany"), "dump:12: Points of auth.Scores is not a 32-bit number"},
      {replaced(kDump, "\t-5", " -5"), "5 values for 6 columns"},
      {replaced(kDump, "COPY auth.\"Scores\"", "CUPY auth.\"Scores\""), "damaged"},
      {"INSERT INTO vault.\"Nodes\" VALUES (1, 2);", "--column-inserts"},
      {replaced(kDump, "UTF8", "MULE_INTERNAL"), "--encoding UTF8"},
      {"\\connect a\n" + kDump + "\\connect b\n" + kDump, "a and b both hold a shard"}};
  for (const auto& each : cases) EXPECT_THAT([&] { read(each.first); }, Fails(each.second));
  EXPECT_THAT([&] { read_dump(folder_.path(), {}, {}, {}); }, Fails("directory format"));
  EXPECT_THAT([&] { read(replaced(kDump, "Zoë\t", "Zoë\tx\t")); },
              ThrowsMessage<Failure>(Not(HasSubstr("5baa61e4"))));
}

TEST_F(Reading, WhatOtherSchemasAddOrLackIsReported) {
  std::string old =
      replaced(kDump, "\"OwnerIdx\") FROM stdin;\n1\t10001\t10002\t7",
               "\"OwnerIdx\", \"Seen\", extra) FROM stdin;\n1\t10001\t10002\t7\t1\tx");
  old = replaced(replaced(old, "auth.\"Scores\"", "forum.posts"), "Zoë", "Zo\xEB\x80");
  EXPECT_THAT(
      read(old),
      AllOf(Contains("ref 10001 10002 7 seen"),
            Contains("the column extra of vault.NodeRefs is unknown, and left out"),
            Contains(HasSubstr("there is no table auth.Scores")),
            Contains(HasSubstr("forum.posts is not DIRTSAND's, so its 1 rows")),
            Contains("line 7: Login of auth.Accounts"), Contains(HasSubstr("account Zoë€ "))));
}

class Ini : public ::testing::Test {
 protected:
  IniContent read(const std::string& text) {
    notes_.clear();
    return read_ini(folder_.write("old shard/dirtsand.ini", text), settings_, secrets_,
                    [&](const Oddity& oddity) { notes_.push_back(oddity.detail); });
  }

  testing::TempFolder folder_;
  settings::Settings settings_;
  settings::Secrets secrets_;
  Texts notes_;
};

TEST_F(Ini, GivesKeysAddressesAndFolders) {
  const crypto::KeyPair keys = crypto::generate_keys(crypto::kAuthGenerator);
  std::string text = R"(key.droid=000000010000000200000003ffffffff
Game.Host = shard.example # a remark
Auth.Host = shard.example
Lobby.Addr = 0.0.0.0
Lobby.Port = 5000
Status.Port = 5001
File.Root = files
Sdl.Path = states
Db.Password = secret
Welcome.Msg = Grüße\n"all" = \ here
)";
  for (const char* name : {"Auth", "Game", "Gate"}) {
    text += fmt::format("Key.{0}.N = {1}\nKey.{0}.K = {2}\n", name,
                        crypto::to_base64(keys.public_key.n), crypto::to_base64(keys.k));
  }
  const auto files = folder_.write("old shard/files/a", "").parent_path();
  const auto states = folder_.write("old shard/states/a", "").parent_path();
  folder_.write("old shard/Static_Ages.ini", "[auto]\nFilename = Kadish\n");

  for (const std::string& saved :
       {text, "\xFF\xFE" + utf8_to_utf16le(replaced(text, "\n", "\r\n"))}) {
    const IniContent content = read(saved);
    EXPECT_THAT(notes_, IsEmpty());
    EXPECT_EQ(secrets_.auth.public_key, keys.public_key);
    EXPECT_EQ(secrets_.game.public_key.generator, crypto::kGameGenerator);
    EXPECT_EQ(secrets_.gatekeeper.k, keys.k);
    EXPECT_THAT(secrets_.file_key, ElementsAre(1, 2, 3, 0xFFFFFFFF));
    EXPECT_EQ(content.sdl_folder, states);
    EXPECT_EQ(content.public_ages->at(0).file, "Kadish");

    const settings::Settings loaded =
        settings::load(folder_.write("lattice.toml", settings::to_toml(settings_)), {});
    EXPECT_EQ(loaded.shard.welcome, "Grüße\r\n\"all\" = \\ here");
    EXPECT_EQ(loaded.gateway.public_host, "shard.example");
    EXPECT_EQ(loaded.gateway.listen, "0.0.0.0");
    EXPECT_EQ(loaded.gateway.port, 5000);
    EXPECT_EQ(loaded.http.status_port, 5001);
    EXPECT_EQ(loaded.http.port, 5002);
    EXPECT_EQ(loaded.files.root, files);
  }
}

TEST_F(Ini, NamesWhatItCannotUse) {
  read(
      "Game.Host = a\nFile.Host = b\nStatus.Enabled = false\nAuth.Root = gone\nLoby.Port = 1\n"
      "Db.Password hunter=2\n");
  EXPECT_THAT(notes_,
              AllOf(Contains(HasSubstr("File.Host is b")),
                    Contains(HasSubstr("players need the new server.ini")),
                    Contains(HasSubstr("Auth.Root names gone")),
                    Contains(HasSubstr("Loby.Port is unknown")),
                    Contains(HasSubstr("line 6 is not")), Not(Contains(HasSubstr("hunter")))));
  EXPECT_EQ(settings_.http.status_port, -1);
  EXPECT_EQ(settings_.files.secure_root, "");
  EXPECT_THAT([&] { read("\nKey.Auth.N = QUJD"); }, Fails("dirtsand.ini:2: Key.Auth.N is not 64"));
  EXPECT_THAT([&] { read("Key.Droid = 12"); }, Fails("32 hex digits"));
  EXPECT_THAT([&] { read("Lobby.Port = 70000"); }, Fails("up to 65535"));
  EXPECT_THAT([&] { read("Server.Gate.Host \"a\""); }, Fails("none of DIRTSAND's settings"));
}

}  // namespace
}  // namespace lattice::dirtsand
