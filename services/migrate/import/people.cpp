#include "migrate/import/people.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "base/random.h"
#include "base/text.h"
#include "migrate/import/frames.h"
#include "vault/host/authenticator.h"
#include "vault/rules/accounts/accounts.h"
#include "vault/rules/accounts/players.h"
#include "vault/rules/games/scores.h"
#include "vault/rules/import_tables.h"
#include "vault/rules/nodes/graph.h"
#include "vault/rules/nodes/nodes.h"

namespace lattice::vault {
namespace {

std::string free_account_name(Draft& draft, const std::string& wanted) {
  std::string name = wanted;
  for (int number = 2; table::kAccountByName.has(draft.rows(), fold_case(name)); ++number) {
    const std::string suffix = fmt::format("-{}", number);
    name = truncate_utf16(wanted, kMaxNameUnits - suffix.size()) + suffix;
  }
  if (name != wanted) {
    draft.note(odd::kAccountName,
               fmt::format("'{}' cannot be told from '{}', and is now '{}'; as an e-mail address "
                           "it would also need a new password",
                           wanted, account_named(draft.rows(), wanted)->name(), name));
  }
  return name;
}

void import_account(Draft& draft, const dirtsand::Account& old) {
  pb::AccountRow account;
  account.set_id(old.id.bytes());
  account.set_name(free_account_name(draft, old.name));
  account.set_roles(old.flags);
  account.set_billing(old.billing);
  if (const auto twin = table::kAccounts.find(draft.rows(), account.id())) {
    draft.note(odd::kAccount, fmt::format("'{}' has the UUID of '{}', which keeps the players",
                                          old.name, twin->name()));
    account.set_id(random_uuid().bytes());
  }
  if (!is_account_name(old.name)) {
    draft.note(odd::kAccount, fmt::format("not every client can log in as '{}'", old.name));
  }
  std::vector<std::string> hashes = {old.password_hash};
  if (old.password_hash.empty()) {
    draft.note(odd::kPassword, fmt::format("that of '{}' is not 40 hex digits", old.name));
    hashes.clear();
  }
  account.set_sealed_hashes(seal_hashes(draft.parts.sealing_key, account.name(), hashes));
  table::kAccounts.put(draft.rows(), account.id(), account);
  table::kAccountByName.put(draft.rows(), fold_case(account.name()), account.id());
  ++draft.counts.accounts.imported;
}

// DIRTSAND lists an account's players from its table, and Lattice from their nodes.
void match_node(Draft& draft, const dirtsand::Player& player) {
  pb::Node node = table::kNodes.get(draft.rows(), player.id);
  if (node.istring64_1() == player.name && node.string64_1() == player.avatar_shape &&
      (node.int32_2() != 0) == player.explorer && node.uuid_1() == player.account.bytes()) {
    return;
  }
  draft.note(odd::kRepaired,
             fmt::format("the node of player {} ('{}', {}) takes the name, shape and account of "
                         "its row ('{}', {})",
                         player.id, node.istring64_1(), node.string64_1(), player.name,
                         player.avatar_shape));
  node.set_istring64_1(player.name);
  node.set_string64_1(player.avatar_shape);
  node.set_int32_2(player.explorer ? 1 : 0);
  node.set_uuid_1(player.account.bytes());
  replace_node(draft.rows(), node);
}

void join_account(Draft& draft, const dirtsand::Player& player) {
  auto account = table::kAccounts.find(draft.rows(), player.account.bytes());
  if (!account) {
    return draft.note(
        odd::kPlayer,
        fmt::format("the account of {} '{}' is gone, so nobody plays it", player.id, player.name));
  }
  account->add_players(player.id);
  table::kAccounts.put(draft.rows(), account->id(), *account);
  if ((account->roles() & role::kAdmin) != 0) {
    table::kWithoutAllPlayers.put(draft.rows(), player.id, {});
  } else if (table::kRefs.has(draft.rows(), player.id,
                              draft.step().memory.shard.all_players_node())) {
    draft.note(odd::kListHolder,
               fmt::format("{} '{}' of account '{}'", player.id, player.name, account->name()));
  }
  if (std::cmp_equal(account->players_size(), kMaxPlayers + 1)) {
    draft.note(odd::kAccount,
               fmt::format("'{}' has more than the {} players that a client can hold; the newer "
                           "ones are not offered at login",
                           account->name(), kMaxPlayers));
  }
}

void take_name(Draft& draft, const dirtsand::Player& player) {
  const std::string key = name_key(player.name);
  const auto bearer = table::kPlayerByName.find(draft.rows(), key);
  if (!bearer) return table::kPlayerByName.put(draft.rows(), key, player.id);
  draft.note(odd::kPlayerName, fmt::format("{} '{}' and {} '{}'", *bearer,
                                           table::kNodes.get(draft.rows(), *bearer).istring64_1(),
                                           player.id, player.name));
}

// Records the invitations that wait in an inbox, so that their guest can still become a visitor.
void read_inbox(Draft& draft, Forest& forest, const pb::PlayerRow& player) {
  const Forest::Node* inbox = forest.find(player.inbox_node());
  if (inbox == nullptr) return;
  const auto mail = forest.refs_of(*inbox);
  if (mail.size() >= kMaxInboxItems) {
    draft.note(odd::kPlayer, fmt::format("{} gets no mail while the inbox holds {} items or more",
                                         player.id(), kMaxInboxItems));
  }
  for (const Forest::Ref& ref : mail) {
    const Forest::Node& note = forest.child(ref);
    if (note.type != node_type::kNote || std::cmp_not_equal(note.detail, kInvitationNote)) continue;
    const Uuid id =
        instance_in_invitation(table::kNodes.get(draft.rows(), note.id).text_1()).value_or(Uuid());
    if (const auto instance = table::kInstances.find(draft.rows(), id.bytes())) {
      table::kInvitations.put(draft.rows(), player.id(), instance->age_node(), {});
    }
  }
}

void import_player(Draft& draft, Forest& forest, const dirtsand::Player& old,
                   const Forest::Node* spare_info) {
  const Forest::Node* root = forest.find(old.id, node_type::kPlayer);
  if (root == nullptr || table::kPlayers.has(draft.rows(), old.id)) {
    return draft.note(
        odd::kLostPlayer,
        fmt::format("'{}' of account {}: {} is {}", old.name, old.account.text(), old.id,
                    root == nullptr ? "no Player node" : "an older player's node"));
  }
  match_node(draft, old);
  pb::Node info = node_of_type(node_type::kPlayerInfo);
  info.set_uint32_1(old.id);
  info.set_istring64_1(old.name);

  pb::PlayerRow player;
  player.set_id(old.id);
  player.set_account(old.account.bytes());
  player.set_info_node(provide(draft, forest, *root, info, spare_info));
  player.set_inbox_node(
      provide(draft, forest, *root, folder_node(node_type::kFolder, folder::kInbox)));
  table::kPlayers.put(draft.rows(), old.id, player);
  join_account(draft, old);
  take_name(draft, old);
  read_inbox(draft, forest, player);
  ++draft.counts.players.imported;
}

void import_score(Draft& draft, Forest& forest, const dirtsand::Score& old) {
  const std::string name = fmt::format("score {}, {} points in '{}' for node {}", old.row,
                                       old.points, old.game, old.owner);
  if (table::kScoreByOwner.has(draft.rows(), old.owner, old.game) ||
      table::kScores.has(draft.rows(), old.row)) {
    return draft.note(odd::kDoubledScore, name);
  }
  if (old.owner != 0 && forest.find(old.owner) == nullptr) {
    draft.note(odd::kScore, name + ", which is gone");
  }
  pb::ScoreRow score;
  score.set_id(old.row);
  score.set_owner(old.owner);
  score.set_game(old.game);
  score.set_type(old.type);
  score.set_points(old.points);
  score.set_created(old.created);
  score.set_changed(old.created);
  put_score(draft.rows(), score);
  ++draft.counts.scores.imported;
}

}  // namespace

void import_people(Draft& draft, Forest& forest, std::vector<dirtsand::Account> accounts,
                   std::vector<dirtsand::Player> players) {
  draft.begin("accounts and players", accounts.size() + players.size());
  std::ranges::stable_sort(accounts, {}, &dirtsand::Account::row);
  for (const dirtsand::Account& account : accounts) {
    import_account(draft, account);
    draft.advance();
  }

  std::map<std::uint32_t, const Forest::Node*> infos;
  for (const Forest::Node& node : forest.nodes()) {
    if (node.type == node_type::kPlayerInfo) infos.emplace(node.detail, &node);
  }
  std::ranges::stable_sort(players, {}, &dirtsand::Player::row);
  for (const dirtsand::Player& player : players) {
    import_player(draft, forest, player, infos[player.id]);
    draft.advance();
  }
  for (const Forest::Node& node : forest.nodes()) {
    if (node.type != node_type::kPlayer || table::kPlayers.has(draft.rows(), node.id)) continue;
    draft.note(
        odd::kDeletedPlayer,
        fmt::format("{} '{}'", node.id, table::kNodes.get(draft.rows(), node.id).istring64_1()));
  }
}

void import_scores(Draft& draft, Forest& forest, std::vector<dirtsand::Score> scores) {
  draft.begin("scores", scores.size());
  std::ranges::stable_sort(scores, {}, &dirtsand::Score::row);
  for (const dirtsand::Score& score : scores) {
    import_score(draft, forest, score);
    draft.advance();
  }
}

}  // namespace lattice::vault
