
#include "base/text.h"
#include "uru/protocol/codec.h"
#include "uru/protocol/results.h"
#include "uru/protocol/sizes.h"
#include "vault/rules/accounts/accounts.h"
#include "vault/rules/accounts/growth.h"
#include "vault/rules/ages/ages.h"
#include "vault/rules/games/scores.h"
#include "vault/rules/nodes/nodes.h"
#include "vault/rules/vault.h"

namespace lattice::vault {
namespace {

using auth::Reply;
using auth::Request;

// What the caller must have before a request is carried out.
enum class Needs { kNothing, kLogin, kPlayer, kAdmin };

// What a request does to the tables, which decides whether it is logged and charged for.
enum class TableUse {
  // Changes nothing but the caller's replica; see is_read().
  kReads,
  // Changes rows, and is not charged to the account's growth limit.
  kWrites,
  // Is refused if the account is over its growth limit, and is charged otherwise.
  kGrows,
  // Is charged or credited. Its handler checks the growth limit itself where it needs room.
  kResizes,
};

struct RequestRule {
  Needs needs;
  TableUse use;
  pb::NetError (*handler)(Step&, const Request&, Reply&);
  // If set and true, what the request would create exists, so it counts as kWrites.
  bool (*exists)(const Step&, const Request&) = nullptr;
};

// Calls `handler` with the request's body, and with the reply's body if `out` is given.
template <auto handler, auto in, auto... out>
pb::NetError call(Step& step, const Request& request, [[maybe_unused]] Reply& reply) {
  return handler(step, (request.*in)(), *(reply.*out)()...);
}

template <pb::NetError error>
pb::NetError refuse_with(Step&, const Request&, Reply&) {
  return error;
}

bool qualifies(const Step& step, Needs needs) {
  if (needs == Needs::kAdmin) return step.is_admin();
  if (step.caller() == nullptr) return needs == Needs::kNothing;
  return needs != Needs::kPlayer || step.player();
}

// The gateway adds its own address to the reply.
template <class AgeReply>
pb::NetError direct_to_age(Step& step, const auth::AgeRequest& request, AgeReply& reply) {
  pb::InstanceRow instance;
  const pb::NetError result = request_age(step, request, instance);
  reply.set_mcp_id(instance.mcp());
  reply.set_instance(instance.id());
  reply.set_age_node(instance.age_node());
  return result;
}

bool tree_exists(const Step& step, const Request& request) {
  const std::string id = instance_to_init(step, request.init_age());
  return table::kInstances.get(step.rows, id).age_node() != 0;
}

bool instance_exists(const Step& step, const Request& request) {
  const auth::AgeRequest& age = request.has_age() ? request.age() : request.age_ex();
  return table::kInstances.has(step.rows, requested_instance(step, age));
}

// The table of auth requests. It has no default, so a request without a row does not compile.
RequestRule rule_for(const Request& request) {
  using enum Needs;
  using enum TableUse;
  using In = Request;
  using Out = Reply;
  switch (request.body_case()) {
    case In::kLogin: return {kNothing, kWrites, call<log_in, &In::login, &Out::mutable_login>};
    case In::kCreateAccount:
      return {kNothing, kWrites,
              call<create_account, &In::create_account, &Out::mutable_create_account>};
    case In::kCreateAccountFromKey:
      return {kAdmin, kWrites,
              call<create_dormant_account, &In::create_account_from_key,
                   &Out::mutable_create_account_from_key>};
    case In::kActivateAccount:
      return {kNothing, kWrites, call<activate_account, &In::activate_account>};
    case In::kChangePassword: return {kLogin, kWrites, call<change_password, &In::change_password>};
    case In::kAccountExists:
      return {kLogin, kReads,
              call<account_exists, &In::account_exists, &Out::mutable_account_exists>};
    case In::kSetRoles: return {kAdmin, kWrites, call<set_roles, &In::set_roles>};
    case In::kSetBillingType: return {kAdmin, kWrites, call<set_billing, &In::set_billing_type>};

    case In::kSetPlayer: return {kLogin, kWrites, call<set_player, &In::set_player>};
    case In::kCreatePlayer:
      return {kLogin, kGrows, call<create_player, &In::create_player, &Out::mutable_create_player>};
    case In::kDeletePlayer: return {kLogin, kResizes, call<delete_player, &In::delete_player>};
    case In::kRenamePlayer: return {kLogin, kWrites, call<rename_player, &In::rename_player>};
    case In::kUpgradeVisitor: return {kLogin, kWrites, call<upgrade_visitor, &In::upgrade_visitor>};
    case In::kBanPlayer: return {kAdmin, kWrites, call<ban_player, &In::ban_player>};
    case In::kKickPlayer: return {kAdmin, kWrites, call<kick_player, &In::kick_player>};
    case In::kSetCcrLevel: return {kAdmin, kWrites, call<set_ccr_level, &In::set_ccr_level>};
    // The client shows this error as "Friend invites are currently disabled".
    case In::kInviteFriend: return {kLogin, kReads, refuse_with<pb::NET_SERVICE_FORBIDDEN>};

    case In::kCreateNode:
      return {kPlayer, kGrows, call<create_node, &In::create_node, &Out::mutable_create_node>};
    case In::kFetchNode:
      return {kLogin, kReads, call<fetch_node, &In::fetch_node, &Out::mutable_fetch_node>};
    case In::kSaveNode: return {kPlayer, kResizes, call<save_node, &In::save_node>};
    case In::kFindNodes:
      return {kLogin, kReads, call<find_nodes, &In::find_nodes, &Out::mutable_find_nodes>};
    case In::kFetchRefs:
      return {kLogin, kReads, call<fetch_refs, &In::fetch_refs, &Out::mutable_fetch_refs>};
    case In::kAddRef: return {kPlayer, kResizes, call<add_ref, &In::add_ref>};
    case In::kRemoveRef: return {kPlayer, kResizes, call<remove_ref, &In::remove_ref>};
    case In::kSetSeen: return {kPlayer, kWrites, call<set_seen, &In::set_seen>};
    case In::kSendNode: return {kPlayer, kGrows, call<send_node, &In::send_node>};

    case In::kInitAge:
      return {kPlayer, kGrows, call<init_age, &In::init_age, &Out::mutable_init_age>, tree_exists};
    case In::kAge:
      return {kPlayer, kGrows, call<direct_to_age<auth::AgeReply>, &In::age, &Out::mutable_age>,
              instance_exists};
    case In::kAgeEx:
      return {kPlayer, kGrows,
              call<direct_to_age<auth::AgeExReply>, &In::age_ex, &Out::mutable_age_ex>,
              instance_exists};
    case In::kPublicAges:
      return {kLogin, kReads, call<list_public_ages, &In::public_ages, &Out::mutable_public_ages>};
    case In::kSetAgePublic: return {kPlayer, kWrites, call<set_age_public, &In::set_age_public>};

    case In::kCreateScore:
      return {kPlayer, kGrows, call<create_score, &In::create_score, &Out::mutable_create_score>};
    case In::kDeleteScore: return {kPlayer, kResizes, call<delete_score, &In::delete_score>};
    case In::kAddPoints: return {kPlayer, kWrites, call<add_points, &In::add_points>};
    case In::kSetPoints: return {kPlayer, kWrites, call<set_points, &In::set_points>};
    case In::kTransferPoints:
      return {kPlayer, kWrites, call<transfer_points, &In::transfer_points>};
    case In::kScores: return {kLogin, kReads, call<get_scores, &In::scores, &Out::mutable_scores>};
    case In::kHighScores:
      return {kLogin, kReads, call<get_high_scores, &In::high_scores, &Out::mutable_high_scores>};
    case In::kRanks: return {kLogin, kReads, call<get_ranks, &In::ranks, &Out::mutable_ranks>};

    // The gateway deals with these requests itself.
    case In::kPing:
    case In::kRegisterClient:
    case In::kListFiles:
    case In::kDownload:
    case In::kChunkAck:
    case In::kPropagateBuffer:
    case In::kPythonTraceback:
    case In::kStackDump:
    case In::kDebuggerConnected:
    case In::BODY_NOT_SET: break;
  }
  return {kPlayer, kWrites, refuse_with<pb::NET_NOT_SUPPORTED>};
}

pb::NetError run_metered(Step& step, const RequestRule& rule, const Request& in, Reply& out) {
  if (rule.use == TableUse::kReads || rule.use == TableUse::kWrites ||
      step.settings().megabytes_per_day() == 0 ||
      (rule.exists != nullptr && rule.exists(step, in))) {
    return rule.handler(step, in, out);
  }
  const std::string& account = step.session().account();
  if (rule.use == TableUse::kGrows && !may_grow(step, account, protocol::name_of(in))) {
    return pb::NET_SERVER_BUSY;
  }
  GrowthMeter meter(step, account);
  const pb::NetError result = rule.handler(step, in, out);
  meter.charge();
  return result;
}

}  // namespace

bool is_read(const Request& request) { return rule_for(request).use == TableUse::kReads; }

void answer(Step& step, const Request& request) {
  Reply reply;
  const RequestRule rule = rule_for(request);
  const bool qualified = qualifies(step, rule.needs);
  const pb::NetError result =
      qualified ? run_metered(step, rule, request, reply) : pb::NET_SERVICE_FORBIDDEN;
  if (!qualified && rule.needs == Needs::kAdmin && step.caller() != nullptr) {
    step.note("account {} is no admin, so its {} is refused", printable(step.account().name()),
              protocol::name_of(request));
  }
  if (step.event.from_gateway().input().defer_if_large() &&
      protocol::exceeds(reply.fetch_node().node(), protocol::kLargeNodeBytes)) {
    *step.send(step.connection).mutable_deferred() = request.fetch_node();
    return;
  }
  auto sent = protocol::reply_with_result(request, result);
  if (!sent) return;
  if (result == pb::NET_SUCCESS) {
    reply.MergeFrom(*sent);
    sent->Swap(&reply);
  }
  *step.send(step.connection).mutable_reply() = std::move(*sent);
}

}  // namespace lattice::vault
