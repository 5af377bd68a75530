#include "vault/rules/step.h"

#include "crypto/hash.h"

namespace lattice::vault {
namespace {

RulesVersion rules_of(const pb::ShardRow& shard) {
  const Result<RulesVersion> rules = rules_version(shard.settings().rules_version());
  rules.status().within("the vault's log cannot be used").or_throw();
  return *rules;
}

}  // namespace

Memory::Memory(const journal::Rows& rows)
    : shard(table::kShard.get(rows)),
      rules(rules_of(shard)),
      catalog(sdl::Catalog::parse(table::kCatalog.get(rows)).or_throw()),
      sessions(rows, watchers),
      backlog(rows, sessions) {
  table::kReplicas.scan(rows, [&](std::string_view key, const pb::ReplicaRow& replica) {
    const NodeId node = id_in(key);
    key.remove_suffix(sizeof node);
    if (replica.due_us() != 0) {
      notices_due.emplace(replica.due_us(), journal::last_key_part<SessionId>(key), node);
    }
    return true;
  });
}

Step::Step(const pb::VaultEvent& applied, journal::Transaction& changes, Memory& kept, Effects& out)
    : event(applied), rows(changes), memory(kept), sessions(kept.sessions), effects(out) {
  connection.set_gateway(event.from_gateway().gateway());
  connection.set_number(event.from_gateway().input().connection());
}

std::uint32_t Step::seconds() const {
  return static_cast<std::uint32_t>(event.time_us() / kMicrosPerSecond);
}

Uuid Step::new_uuid() {
  const std::string digest = crypto::sha256(event.seed() + journal::key_part(uuids_made_++));
  return Uuid::from_random(digest.substr(0, Uuid::kSize));
}

std::uint64_t Step::next(const std::string& sequence, std::uint64_t first) {
  const std::uint64_t number = table::kSequences.find(rows, sequence).value_or(first - 1) + 1;
  table::kSequences.put(rows, sequence, number);
  return number;
}

void Step::put_shard(const pb::ShardRow& shard) {
  if (shard.SerializeAsString() == memory.shard.SerializeAsString()) return;
  memory.rules = rules_of(shard);
  memory.shard = shard;
  table::kShard.put(rows, shard);
}

const Session* Step::caller() const {
  const Session* found = sessions.using_connection(connection);
  return found != nullptr && same_connection(found->auth(), connection) ? found : nullptr;
}

const Session& Step::session() const {
  const Session* found = caller();
  LATTICE_ASSERT(found != nullptr);
  return *found;
}

pb::AccountRow Step::account() const { return table::kAccounts.get(rows, session().account()); }

bool Step::is_admin() const {
  return caller() != nullptr && (account().roles() & role::kAdmin) != 0;
}

pb::VaultOutput& Step::send(const Connection& to) {
  effects.outputs.push_back({to.gateway(), {}});
  pb::VaultOutput& output = effects.outputs.back().output;
  output.add_connections(to.number());
  return output;
}

pb::VaultMessage& Step::send_to(const pb::InstanceRow& instance) {
  effects.to_instances.push_back({Uuid::from_bytes(instance.id()), {}});
  return effects.to_instances.back().message;
}

void Step::notify(const std::set<SessionId>& audience, const auth::Reply& notification) {
  std::map<std::string, pb::VaultOutput> by_gateway;
  pb::MissedRow missed;
  for (const SessionId id : audience) {
    const Session& session = sessions.at(id);
    if (session.has_auth()) {
      by_gateway[session.auth().gateway()].add_connections(session.auth().number());
    } else if (!memory.backlog.too_many_for(id)) {
      missed.add_sessions(id);
    }
  }
  if (!missed.sessions().empty()) {
    *missed.mutable_notification() = notification;
    memory.backlog.keep(rows, next(kBacklogSequence), missed);
  }
  for (auto& [gateway, output] : by_gateway) {
    *output.mutable_reply() = notification;
    effects.outputs.push_back({gateway, std::move(output)});
  }
}

void Step::notify_holders(NodeId node, const auth::Reply& notification) {
  std::set<SessionId> audience = memory.watchers.of(node);
  if (caller_listens) audience.insert(session().id());
  notify(audience, notification);
}

}  // namespace lattice::vault
