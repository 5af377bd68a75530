// Imports accounts, players and scores.

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "base/random.h"
#include "base/text.h"
#include "migrate/import/phases.h"
#include "vault/host/authenticator.h"
#include "vault/rules/accounts/accounts.h"
#include "vault/rules/games/scores.h"
#include "vault/rules/nodes/graph.h"
#include "vault/rules/nodes/nodes.h"

namespace lattice::migrate {
namespace {

using namespace vault;

std::string free_account_name(VaultWriter& writer, const std::string& wanted) {
  std::string name = wanted;
  for (int number = 2; table::kAccountByName.has(writer.rows(), fold_case(name)); ++number) {
    const std::string suffix = fmt::format("-{}", number);
    name = truncate_utf16(wanted, kMaxNameUnits - suffix.size()) + suffix;
  }
  if (name != wanted) {
    writer.note(odd::kAccountName,
                fmt::format("'{}' cannot be told from '{}', and is now '{}'; as an e-mail address "
                            "it would also need a new password",
                            wanted, account_named(writer.rows(), wanted)->name(), name));
  }
  return name;
}

void import_account(VaultWriter& writer, const dirtsand::Account& old) {
  pb::AccountRow account;
  account.set_id(old.id.bytes());
  account.set_name(free_account_name(writer, old.name));
  account.set_roles(old.flags);
  account.set_billing(old.billing);
  if (const auto twin = table::kAccounts.find(writer.rows(), account.id())) {
    writer.note(odd::kAccount, fmt::format("'{}' has the UUID of '{}', which keeps the players",
                                           old.name, twin->name()));
    account.set_id(random_uuid().bytes());
  }
  if (!is_account_name(old.name)) {
    writer.note(odd::kAccount, fmt::format("not every client can log in as '{}'", old.name));
  }
  std::vector<std::string> hashes = {old.password_hash};
  if (old.password_hash.empty()) {
    writer.note(odd::kPassword, fmt::format("that of '{}' is not 40 hex digits", old.name));
    hashes.clear();
  }
  account.set_sealed_hashes(seal_hashes(writer.parts.sealing_key, account.name(), hashes));
  table::kAccounts.put(writer.rows(), account.id(), account);
  table::kAccountByName.put(writer.rows(), fold_case(account.name()), account.id());
  ++writer.counts.accounts.imported;
}

// DIRTSAND lists an account's players from its table, and Lattice from their nodes.
void match_node(VaultWriter& writer, const dirtsand::Player& player) {
  pb::Node node = table::kNodes.get(writer.rows(), NodeId(player.id));
  if (node.istring64_1() == player.name && node.string64_1() == player.avatar_shape &&
      (node.int32_2() != 0) == player.explorer && node.uuid_1() == player.account.bytes()) {
    return;
  }
  writer.note(odd::kRepaired,
              fmt::format("the node of player {} ('{}', {}) takes the name, shape and account of "
                          "its row ('{}', {})",
                          player.id, node.istring64_1(), node.string64_1(), player.name,
                          player.avatar_shape));
  node.set_istring64_1(player.name);
  node.set_string64_1(player.avatar_shape);
  node.set_int32_2(player.explorer ? 1 : 0);
  node.set_uuid_1(player.account.bytes());
  replace_node(writer.rows(), node);
}

void join_account(VaultWriter& writer, const dirtsand::Player& player) {
  auto account = table::kAccounts.find(writer.rows(), player.account.bytes());
  if (!account) {
    return writer.note(
        odd::kPlayer,
        fmt::format("the account of {} '{}' is gone, so nobody plays it", player.id, player.name));
  }
  account->add_players(player.id);
  table::kAccounts.put(writer.rows(), account->id(), *account);
  if ((account->roles() & role::kAdmin) != 0) {
    table::kWithoutAllPlayers.put(writer.rows(), PlayerId(player.id), {});
  } else if (table::kRefs.has(writer.rows(), NodeId(player.id),
                              NodeId(writer.step().memory.shard.all_players_node()))) {
    writer.note(odd::kListHolder,
                fmt::format("{} '{}' of account '{}'", player.id, player.name, account->name()));
  }
  if (std::cmp_equal(account->players_size(), kMaxPlayers + 1)) {
    writer.note(odd::kAccount,
                fmt::format("'{}' has more than the {} players that a client can hold; the newer "
                            "ones are not offered at login",
                            account->name(), kMaxPlayers));
  }
}

void take_name(VaultWriter& writer, const dirtsand::Player& player) {
  const std::string key = name_key(player.name);
  const auto bearer = table::kPlayerByName.find(writer.rows(), key);
  if (!bearer) return table::kPlayerByName.put(writer.rows(), key, PlayerId(player.id));
  writer.note(odd::kPlayerName,
              fmt::format("{} '{}' and {} '{}'", *bearer, player_name(writer.rows(), *bearer),
                          player.id, player.name));
}

// Records the invitations that wait in an inbox, so that their guest can still become a visitor.
void read_inbox(VaultWriter& writer, VaultGraph& graph, const pb::PlayerRow& player) {
  const VaultGraph::Node* inbox = graph.find(player.inbox_node());
  if (inbox == nullptr) return;
  const auto mail = graph.refs_of(*inbox);
  if (mail.size() >= kMaxInboxItems) {
    writer.note(odd::kPlayer, fmt::format("{} gets no mail while the inbox holds {} items or more",
                                          player.id(), kMaxInboxItems));
  }
  for (const VaultGraph::Ref& ref : mail) {
    const VaultGraph::Node& note = graph.child(ref);
    if (note.type != node_type::kNote || std::cmp_not_equal(note.detail, kInvitationNote)) continue;
    const Uuid id =
        instance_in_invitation(table::kNodes.get(writer.rows(), NodeId(note.id)).text_1())
            .value_or(Uuid());
    if (const auto instance = table::kInstances.find(writer.rows(), id.bytes())) {
      table::kInvitations.put(writer.rows(), PlayerId(player.id()), NodeId(instance->age_node()),
                              {});
    }
  }
}

void import_player(VaultWriter& writer, VaultGraph& graph, const dirtsand::Player& old,
                   const VaultGraph::Node* spare_info) {
  const VaultGraph::Node* root = graph.find(old.id, node_type::kPlayer);
  if (root == nullptr || table::kPlayers.has(writer.rows(), PlayerId(old.id))) {
    return writer.note(
        odd::kLostPlayer,
        fmt::format("'{}' of account {}: {} is {}", old.name, old.account.text(), old.id,
                    root == nullptr ? "no Player node" : "an older player's node"));
  }
  match_node(writer, old);
  pb::Node info = node_of_type(node_type::kPlayerInfo);
  info.set_uint32_1(old.id);
  info.set_istring64_1(old.name);

  pb::PlayerRow player;
  player.set_id(old.id);
  player.set_account(old.account.bytes());
  player.set_info_node(ensure_child(writer, graph, *root, info, spare_info));
  player.set_inbox_node(
      ensure_child(writer, graph, *root, folder_node(node_type::kFolder, folder::kInbox)));
  table::kPlayers.put(writer.rows(), PlayerId(old.id), player);
  join_account(writer, old);
  take_name(writer, old);
  read_inbox(writer, graph, player);
  ++writer.counts.players.imported;
}

void import_score(VaultWriter& writer, VaultGraph& graph, const dirtsand::Score& old) {
  const std::string name = fmt::format("score {}, {} points in '{}' for node {}", old.row,
                                       old.points, old.game, old.owner);
  if (table::kScoreByOwner.has(writer.rows(), NodeId(old.owner), old.game) ||
      table::kScores.has(writer.rows(), old.row)) {
    return writer.note(odd::kDoubledScore, name);
  }
  if (old.owner != 0 && graph.find(old.owner) == nullptr) {
    writer.note(odd::kScore, name + ", which is gone");
  }
  pb::ScoreRow score;
  score.set_id(old.row);
  score.set_owner(old.owner);
  score.set_game(old.game);
  score.set_type(old.type);
  score.set_points(old.points);
  score.set_created(old.created);
  score.set_changed(old.created);
  put_score(writer.rows(), score);
  ++writer.counts.scores.imported;
}

}  // namespace

void import_people(VaultWriter& writer, VaultGraph& graph, std::vector<dirtsand::Account> accounts,
                   std::vector<dirtsand::Player> players) {
  writer.begin("accounts and players", accounts.size() + players.size());
  std::ranges::stable_sort(accounts, {}, &dirtsand::Account::row);
  for (const dirtsand::Account& account : accounts) {
    import_account(writer, account);
    writer.advance();
  }

  std::map<std::uint32_t, const VaultGraph::Node*> infos;
  for (const VaultGraph::Node& node : graph.nodes()) {
    if (node.type == node_type::kPlayerInfo) infos.emplace(node.detail, &node);
  }
  std::ranges::stable_sort(players, {}, &dirtsand::Player::row);
  for (const dirtsand::Player& player : players) {
    import_player(writer, graph, player, infos[player.id]);
    writer.advance();
  }
  for (const VaultGraph::Node& node : graph.nodes()) {
    if (node.type != node_type::kPlayer || table::kPlayers.has(writer.rows(), PlayerId(node.id))) {
      continue;
    }
    writer.note(odd::kDeletedPlayer,
                fmt::format("{} '{}'", node.id, player_name(writer.rows(), PlayerId(node.id))));
  }
}

void import_scores(VaultWriter& writer, VaultGraph& graph, std::vector<dirtsand::Score> scores) {
  writer.begin("scores", scores.size());
  std::ranges::stable_sort(scores, {}, &dirtsand::Score::row);
  for (const dirtsand::Score& score : scores) {
    import_score(writer, graph, score);
    writer.advance();
  }
}

}  // namespace lattice::migrate
