#pragma once

#include <fmt/core.h>

#include <map>
#include <string>

#include "base/random.h"
#include "base/text.h"
#include "base/uuid.h"
#include "crypto/base64.h"
#include "crypto/hash.h"
#include "crypto/password.h"

namespace lattice::testing {

// Writes the dump of a DIRTSAND shard, in which no node but an AgeInfo names its creator.
class OldShard {
 public:
  using Id = std::uint32_t;
  // A node's values by column, as COPY writes them.
  using Fields = std::map<std::string, std::string>;

  struct Age {
    Uuid id;
    Id server, node, info, sdl, owners, visitors, children, devices;
  };
  struct Player {
    Id id, info, inbox, journal, buddies, shelf;
    Age relto;
  };

  OldShard() {
    system = node(24);
    global_inbox = child(system, 22, 30);
    all_players = node(30, {{"Int32_1", "12"}});
    city = age("city", {{"Int32_2", "1"}}, *Uuid::parse("7e0facea-dae1-4aec-a4ca-e76c05fdcfcf"));
    hood = age("Neighborhood", {{"Int32_1", "7"}, {"Int32_2", "1"}, {"String64_4", "DS"}});
  }

  // Adds a row to a table such as auth."Scores". `values` lack the row's number, which is returned.
  Id row(const std::string& table, const std::string& values) {
    rows_[table] += fmt::format("{}\t{}\n", ++last_[table], values);
    return last_[table];
  }

  Id node(int type, Fields fields = {}) {
    fields.emplace("ModifyTime", "1500000000");
    std::string values = std::to_string(type);
    for (const char* column : kNodeColumns) {
      values += "\t" + (fields.contains(column) ? fields[column] : "\\N");
    }
    return row("vault.\"Nodes\"", values);
  }

  void ref(Id parent, Id below, Id owner = 0) {
    row("vault.\"NodeRefs\"", fmt::format("{}\t{}\t{}", parent, below, owner));
  }

  Id child(Id parent, int type, int purpose = 0, Id owner = 0) {
    const Id id = node(type, {{"Int32_1", std::to_string(purpose)}});
    ref(parent, id, owner);
    return id;
  }

  Age age(const std::string& name, Fields info = {}, const Uuid& id = random_uuid(),
          const std::string& values = "") {
    Fields root = {{"Uuid_1", id.text()}, {"String64_1", name}};
    if (info.contains("Uuid_2")) root["Uuid_2"] = info["Uuid_2"];
    Age made{.id = id, .node = node(3, root)};
    const std::string root_id = std::to_string(made.node);
    info.insert({{"CreatorIdx", root_id},
                 {"Uint32_1", root_id},
                 {"Uuid_1", id.text()},
                 {"String64_2", name}});
    made.info = node(33, info);
    made.sdl = node(27, {{"String64_1", name}, {"Blob_1", crypto::to_base64(values)}});
    ref(made.node, system);
    ref(made.node, made.info);
    ref(made.info, made.sdl);
    made.devices = child(made.node, 22, 15);
    made.visitors = child(made.info, 30, 18);
    made.owners = child(made.info, 30, 19);
    made.children = child(made.info, 34, 31);
    made.server = row("game.\"Servers\"",
                      fmt::format("{}\t{}\t{}\t{}", id.text(), name, made.node, made.sdl));
    return made;
  }

  Uuid account(const std::string& name, const std::string& password, std::uint32_t flags = 0) {
    const Uuid id = random_uuid();
    const std::string hash = crypto::is_email_account(name)
                                 ? crypto::sha0_password_hash(name, password)
                                 : crypto::sha1(password);
    row("auth.\"Accounts\"",
        fmt::format("{}\t{}\t{}\t{}\t1", name, to_hex(hash), id.text(), flags));
    return id;
  }

  Player player(const Uuid& owner, const std::string& name, bool online = false) {
    Player made{node(2, {{"Int32_2", "1"},
                         {"Uuid_1", owner.text()},
                         {"String64_1", "male"},
                         {"IString64_1", name}})};
    made.info = node(23, {{"Int32_1", online ? "1" : "0"},
                          {"Uint32_1", std::to_string(made.id)},
                          {"IString64_1", name}});
    ref(made.id, system);
    ref(made.id, made.info);
    ref(all_players, made.info);
    made.inbox = child(made.id, 22, 1);
    made.journal = child(made.id, 22, 14);
    made.buddies = child(made.id, 30, 2);
    made.shelf = child(made.id, 34, 23);
    made.relto = age("Personal");
    ref(made.relto.node, made.shelf);
    own(made, made.relto);
    own(made, hood);
    ref(child(made.shelf, 28), city.info);
    row("auth.\"Players\"", fmt::format("{}\t{}\t{}\tmale\t1", owner.text(), made.id, name));
    return made;
  }

  void own(const Player& owner, const Age& owned) {
    ref(child(owner.shelf, 28), owned.info);
    ref(owned.owners, owner.info);
  }

  void state(Id server, const std::string& object, const std::string& blob) {
    row("game.\"AgeStates\"",
        fmt::format("{}\t{}\t{}", server, crypto::to_base64(object), crypto::to_base64(blob)));
  }

  std::string dump() {
    std::string nodes = "\"NodeType\"";
    for (const char* column : kNodeColumns) nodes += fmt::format(", \"{}\"", column);
    const Fields tables = {
        {"auth.\"Accounts\"", R"("Login", "PassHash", "AcctUuid", "AcctFlags", "BillingType")"},
        {"auth.\"Players\"", R"("AcctUuid", "PlayerIdx", "PlayerName", "AvatarShape", "Explorer")"},
        {"auth.\"Scores\"", R"("OwnerIdx", "Type", "Name", "Points")"},
        {"game.\"AgeStates\"", R"("ServerIdx", "ObjectKey", "SdlBlob")"},
        {"game.\"Servers\"", R"("AgeUuid", "AgeFilename", "AgeIdx", "SdlIdx")"},
        {"vault.\"GlobalStates\"", R"("Descriptor", "SdlBlob")"},
        {"vault.\"NodeRefs\"", R"("ParentIdx", "ChildIdx", "OwnerIdx")"},
        {"vault.\"Nodes\"", nodes}};
    std::string text = "-- PostgreSQL database dump\n";
    for (const auto& [table, columns] : tables) {
      text += fmt::format("COPY {} (idx, {}) FROM stdin;\n{}\\.\n", table, columns, rows_[table]);
    }
    return text +
           fmt::format("SELECT pg_catalog.setval('vault.\"Nodes_idx_seq\"', {}, true);\n",
                       kLastNode) +
           "-- PostgreSQL database dump complete\n";
  }

  // The last value of the sequence of node numbers.
  static constexpr Id kLastNode = 50'000;

  Id system, global_inbox, all_players;
  Age city, hood;

 private:
  static constexpr const char* kNodeColumns[] = {
      "ModifyTime", "CreatorIdx", "Int32_1",    "Int32_2",     "Uint32_1", "Uuid_1", "Uuid_2",
      "String64_1", "String64_2", "String64_4", "IString64_1", "Text_1",   "Blob_1"};

  Fields rows_;
  std::map<std::string, Id> last_ = {{"vault.\"Nodes\"", 10'000}};
};

}  // namespace lattice::testing
