#include <algorithm>
#include <utility>

#include "base/text.h"
#include "vault/rules/accounts/accounts.h"
#include "vault/rules/ages/ages.h"
#include "vault/rules/games/games.h"
#include "vault/rules/games/scores.h"
#include "vault/rules/nodes/graph.h"
#include "vault/rules/sessions/presence.h"

namespace lattice::vault {
namespace {

constexpr std::ptrdiff_t kMinNameCharacters = 3;
// The CCR level is bounded because game messages carry it in one byte.
constexpr std::uint32_t kMaxCcrLevel = 255;

// Leaves one space between words and none around them, as the client's own dialog does.
std::string tidy(std::string_view name) {
  std::string words;
  for (const char byte : name) {
    if (static_cast<unsigned char>(byte) > ' ') {
      words += byte;
    } else if (!words.empty() && words.back() != ' ') {
      words += ' ';
    }
  }
  return std::string(trim(words));
}

pb::NetError check_name(const Step& step, const std::string& name, PlayerId bearer) {
  const std::string key = name_key(name);
  const auto starts_character = [](char byte) { return byte != ' ' && (byte & 0xC0) != 0x80; };
  if (std::ranges::count_if(key, starts_character) < kMinNameCharacters ||
      printable(name) != name || truncate_utf16(name, kMaxPlayerNameUnits) != name) {
    return pb::NET_PLAYER_NAME_INVALID;
  }
  const bool taken = table::kPlayerByName.find(step.rows, key).value_or(bearer) != bearer;
  return taken ? pb::NET_PLAYER_ALREADY_EXISTS : pb::NET_SUCCESS;
}

// Frees the name only if this player holds it: after an import, two names may share a key.
void free_name(Step& step, PlayerId id) {
  const std::string key = name_key(player_name(step.rows, id));
  if (table::kPlayerByName.get(step.rows, key) == id) table::kPlayerByName.erase(step.rows, key);
}

std::optional<pb::PlayerRow> own_player(const Step& step, PlayerId id) {
  auto player = table::kPlayers.find(step.rows, id);
  return player && player->account() == step.session().account() ? player : std::nullopt;
}

void add_age_link(TreeBuilder& tree, NodeId shelf, const pb::InstanceRow& instance,
                  const std::string& spawn_points) {
  pb::Node node = node_of_type(node_type::kAgeLink);
  node.set_blob_1(spawn_points);
  tree.attach(tree.add(shelf, node), NodeId(instance.info_node()));
}

void give_ages(Step& step, TreeBuilder& tree, const pb::PlayerRow& player,
               const std::string& name) {
  const NodeId shelf = tree.add(tree.root(), folder_node(node_type::kAgeList, folder::kOwnedAges));
  auth::InitAgeRequest plan;
  plan.set_file_name(std::string(kRelto));
  plan.set_instance_name("Relto");
  plan.set_user_name(name + "'s");
  plan.set_description(name + "'s Relto");
  plan.set_language(-1);
  const pb::InstanceRow relto = build_instance(step, plan, pb::InstanceRow::ORDINARY);
  tree.attach(NodeId(relto.age_node()), shelf);

  for (const pb::InstanceRow& owned : {relto, neighborhood_with_room(step)}) {
    add_age_link(tree, shelf, owned, "Default:LinkInPointDefault:;");
    insert_ref(step, NodeId(owned.owners_node()), NodeId(player.info_node()));
  }
  add_age_link(tree, shelf, table::kInstances.get(step.rows, step.memory.shard.city()),
               "Ferry Terminal:LinkInPointFerry:;");
}

pb::PlayerRow build_player(Step& step, const pb::Node& root) {
  using namespace node_type;
  TreeBuilder tree(step, root, root.uuid_1());
  pb::PlayerRow player;
  player.set_id(tree.root().value());
  player.set_account(root.uuid_1());
  tree.attach(tree.root(), NodeId(step.memory.shard.system_node()));

  pb::Node info = node_of_type(kPlayerInfo);
  info.set_uint32_1(player.id());
  info.set_istring64_1(root.istring64_1());
  player.set_info_node(tree.add(tree.root(), info).value());
  player.set_inbox_node(tree.add(tree.root(), folder_node(kFolder, folder::kInbox)).value());
  for (const int purpose : {folder::kJournals, folder::kChronicles, folder::kOutfit,
                            folder::kCloset, folder::kInvites}) {
    tree.add(tree.root(), folder_node(kFolder, purpose));
  }
  for (const int purpose : {folder::kBuddies, folder::kIgnored, folder::kRecent}) {
    tree.add(tree.root(), folder_node(kPlayerList, purpose));
  }
  tree.add(tree.root(), folder_node(kAgeList, folder::kVisitableAges));
  give_ages(step, tree, player, root.istring64_1());
  return player;
}

// Erases the player's nodes, except those that someone else still holds, such as sent mail.
void erase_tree(Step& step, PlayerId player) {
  // First the player's PlayerInfo leaves every list, and its bookshelf leaves Relto.
  for (const NodeId child : children_of(step.rows, node_of(player))) {
    const pb::NodeAccessRow access = table::kNodeAccess.get(step.rows, child);
    if (access.home() != player.value() || access.maker() != 0) continue;
    for (const NodeId parent : table::kParents.ids(step.rows, kMaxTreeRefs, child)) {
      if (parent == node_of(player)) continue;
      erase_ref(step, parent, child);
      reopen_neighborhood(step, parent);
    }
  }
  std::vector<NodeId> orphans = {node_of(player)};
  for (std::size_t next = 0; next < std::min(orphans.size(), kMaxTreeRefs); ++next) {
    const NodeId orphan = orphans[next];
    for (const NodeId child : children_of(step.rows, orphan)) {
      erase_ref(step, orphan, child);
      if (home_of(step.rows, child) == node_of(player) &&
          table::kParents.ids(step.rows, 1, child).empty()) {
        orphans.push_back(child);
      }
    }
    erase_node(step, orphan);
  }
}

// Frees the player from the session that has it, which is kicked unless it is the caller's.
void evict_player(Step& step, PlayerId player, pb::NetError reason) {
  const Session* holder = step.sessions.playing(player);
  if (holder == nullptr) return;
  holder == step.caller() ? release_player(step, holder->id()) : kick(step, holder->id(), reason);
}

}  // namespace

// Case folding turns other spaces into plain ones, and drops what is invisible.
std::string name_key(std::string_view name) { return tidy(fold_case(name)); }

pb::NetError create_player(Step& step, const auth::CreatePlayerRequest& request,
                           auth::CreatePlayerReply& reply) {
  pb::AccountRow account = step.account();
  const std::string name = tidy(request.name());
  const std::string shape = ascii_lower(request.avatar_shape());
  if (const pb::NetError problem = check_name(step, name, PlayerId())) return problem;
  if ((shape != "male" && shape != "female") || !request.friend_invite().empty()) {
    return pb::NET_INVALID_PARAMETER;
  }
  if (std::cmp_greater_equal(account.players_size(),
                             std::min(step.settings().players_per_account(), kMaxPlayers))) {
    return pb::NET_MAX_PLAYERS_ON_ACCOUNT;
  }

  const bool explorer = (account.billing() & kBillingPaid) != 0;
  pb::Node root = node_of_type(node_type::kPlayer);
  root.set_int32_1(0);
  root.set_int32_2(explorer ? 1 : 0);
  root.set_uuid_1(account.id());
  root.set_string64_1(shape);
  root.set_istring64_1(name);
  const pb::PlayerRow player = build_player(step, root);
  table::kPlayers.put(step.rows, PlayerId(player.id()), player);
  table::kPlayerByName.put(step.rows, name_key(name), PlayerId(player.id()));
  account.add_players(player.id());
  table::kAccounts.put(step.rows, account.id(), account);

  reply.set_player(player.id());
  reply.set_explorer(explorer);
  reply.set_name(name);
  reply.set_avatar_shape(shape);
  return pb::NET_SUCCESS;
}

pb::NetError delete_player(Step& step, const auth::PlayerRequest& request) {
  const PlayerId id(request.player());
  const auto player = own_player(step, id);
  if (!player) return pb::NET_PLAYER_NOT_FOUND;
  evict_player(step, id, pb::NET_LOGGED_IN_ELSEWHERE);
  send_identity(step, step.session());

  pb::AccountRow account = step.account();
  auto& players = *account.mutable_players();
  players.erase(std::remove(players.begin(), players.end(), id.value()), players.end());
  table::kAccounts.put(step.rows, account.id(), account);
  table::kPlayers.erase(step.rows, id);
  free_name(step, id);
  erase_scores_of(step, NodeId(player->info_node()));
  erase_tree(step, id);
  erase_marker_games_of(step, id);
  step.audit("account {} deleted player {}", printable(account.name()), id);
  return pb::NET_SUCCESS;
}

pb::NetError rename_player(Step& step, const auth::RenamePlayerRequest& request) {
  const PlayerId id(request.player());
  const auto player = step.is_admin() ? table::kPlayers.find(step.rows, id) : own_player(step, id);
  if (!player) return pb::NET_PLAYER_NOT_FOUND;
  return give_name(step, *player, request.name());
}

pb::NetError give_name(Step& step, const pb::PlayerRow& player, std::string_view wanted) {
  const PlayerId id(player.id());
  const std::string name = tidy(wanted);
  if (const pb::NetError problem = check_name(step, name, id)) return problem;

  free_name(step, id);
  table::kPlayerByName.put(step.rows, name_key(name), id);
  for (const NodeId bearer : {node_of(id), NodeId(player.info_node())}) {
    pb::Node node = table::kNodes.get(step.rows, bearer);
    node.set_istring64_1(name);
    update_node(step, std::move(node));
  }
  if (const Session* holder = step.sessions.playing(id)) send_identity(step, *holder);
  return pb::NET_SUCCESS;
}

pb::NetError upgrade_visitor(Step& step, const auth::PlayerRequest& request) {
  const PlayerId id(request.player());
  if (!own_player(step, id)) return pb::NET_PLAYER_NOT_FOUND;
  pb::Node node = table::kNodes.get(step.rows, node_of(id));
  if (node.int32_2() != 0) return pb::NET_SUCCESS;
  if ((step.account().billing() & kBillingPaid) == 0) return pb::NET_NEED_TO_PAY;
  node.set_int32_2(1);
  update_node(step, std::move(node));
  return pb::NET_SUCCESS;
}

pb::NetError set_player(Step& step, const auth::PlayerRequest& request) {
  const PlayerId id(request.player());
  if (id) {
    const auto player = own_player(step, id);
    if (!player) return pb::NET_PLAYER_NOT_FOUND;
    if (player->banned()) return pb::NET_ACCOUNT_BANNED;
  }
  if (id == step.player()) return pb::NET_SUCCESS;
  release_player(step, step.session().id());
  if (id) {
    evict_player(step, id, pb::NET_LOGGED_IN_ELSEWHERE);
    // Internal clients show this list in the KI if they find it in the player's tree.
    const NodeId all_players(step.memory.shard.all_players_node());
    if (!step.is_admin()) {
      erase_ref(step, node_of(id), all_players);
    } else if (!table::kWithoutAllPlayers.has(step.rows, id)) {
      insert_ref(step, node_of(id), all_players);
    }
    Session session = step.session();
    session.set_player(id.value());
    update_presence(step, session);
    step.put(session);
  }
  send_identity(step, step.session());
  return pb::NET_SUCCESS;
}

pb::NetError ban_player(Step& step, const auth::BanPlayerRequest& request) {
  auto player = table::kPlayers.find(step.rows, PlayerId(request.player()));
  if (!player) return pb::NET_PLAYER_NOT_FOUND;
  player->set_banned(request.banned());
  table::kPlayers.put(step.rows, PlayerId(player->id()), *player);
  step.audit("account {} {} player {}", printable(step.account().name()),
             request.banned() ? "banned" : "lifted the ban on", player->id());
  const Session* holder = step.sessions.playing(PlayerId(player->id()));
  if (request.banned() && holder != nullptr) kick(step, holder->id(), pb::NET_ACCOUNT_BANNED);
  return pb::NET_SUCCESS;
}

pb::NetError kick_player(Step& step, const auth::KickPlayer& request) {
  const PlayerId id(request.player());
  const Session* holder = step.sessions.playing(id);
  if (holder == nullptr) return pb::NET_PLAYER_NOT_FOUND;
  step.audit("account {} kicked player {}", printable(step.account().name()), id);
  kick(step, holder->id(), pb::NET_KICKED_BY_CCR);
  return pb::NET_SUCCESS;
}

pb::NetError set_ccr_level(Step& step, const auth::SetCcrLevel& request) {
  Session session = step.session();
  session.set_ccr_level(std::min(request.level(), kMaxCcrLevel));
  step.put(session);
  update_presence(step, session);
  return pb::NET_SUCCESS;
}

}  // namespace lattice::vault
