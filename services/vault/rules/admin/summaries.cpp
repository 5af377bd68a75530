#include "vault/rules/admin/summaries.h"

#include <fmt/core.h>

#include "base/text.h"
#include "vault/rules/admin/admin.h"
#include "vault/rules/nodes/graph.h"

namespace lattice::vault {

pb::AdminReply::Account account_summary(const pb::AccountRow& account) {
  pb::AdminReply::Account shown;
  shown.set_id(Uuid::from_bytes(account.id()).text());
  shown.set_name(account.name());
  shown.set_admin(account.roles() & role::kAdmin);
  shown.set_tester(account.roles() & role::kTester);
  shown.set_banned(account.roles() & role::kBanned);
  *shown.mutable_players() = account.players();
  shown.set_address(account.address());
  return shown;
}

pb::AdminReply::Player player_summary(const journal::Rows& rows, const pb::PlayerRow& player,
                                      const pb::SessionRow* session) {
  pb::AdminReply::Player shown;
  shown.set_id(player.id());
  shown.set_name(player_name(rows, PlayerId(player.id())));
  shown.set_account(table::kAccounts.get(rows, player.account()).name());
  shown.set_banned(player.banned());
  if (session == nullptr || !session->has_auth()) return shown;
  shown.set_online(true);
  shown.set_address(session->caller().address());
  if (!session->has_game()) return shown;
  shown.set_instance(Uuid::from_bytes(session->game_instance()).text());
  shown.set_age(table::kInstances.get(rows, session->game_instance()).age());
  return shown;
}

pb::AdminReply::Instance instance_summary(const journal::Rows& rows,
                                          const pb::InstanceRow& instance) {
  pb::AdminReply::Instance shown;
  shown.set_instance(Uuid::from_bytes(instance.id()).text());
  shown.set_age(instance.age());
  shown.set_worker(instance.worker());
  shown.set_node(instance.age_node());
  const pb::Node info = age_info_of(rows, instance);
  // The shard's own ages may repeat their name as the owner's, which is then left out.
  const std::string owner = info.string64_4() != info.string64_3() ? info.string64_4() : "";
  const std::string number = info.int32_1() > 0 ? fmt::format(" ({})", info.int32_1()) : "";
  shown.set_name(std::string(trim(fmt::format("{}{} {}", owner, number, info.string64_3()))));
  return shown;
}

std::string welcome_text(const journal::Rows& rows, const std::string& setting) {
  const pb::ShardRow shard = table::kShard.get(rows);
  std::string text = (shard.has_welcome() ? shard.welcome() : setting).substr(0, kMaxWelcomeBytes);
  while (!is_utf8(text)) text.pop_back();
  return text;
}

}  // namespace lattice::vault
