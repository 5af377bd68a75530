#include "vault/rules/requests.h"

#include <fmt/format.h>

#include "base/text.h"
#include "uru/protocol/codec.h"
#include "uru/protocol/refusal.h"
#include "uru/protocol/sizes.h"
#include "vault/rules/accounts/accounts.h"
#include "vault/rules/accounts/growth.h"
#include "vault/rules/accounts/players.h"
#include "vault/rules/ages/ages.h"
#include "vault/rules/games/scores.h"
#include "vault/rules/nodes/nodes.h"
#include "vault/rules/nodes/search.h"
#include "vault/rules/vault.h"

namespace lattice::vault {
namespace {

using pb::auth::Reply;
using pb::auth::Request;

enum class Needs { kNothing, kLogin, kPlayer, kAdmin };

Needs needs_of(const Request& request) {
  switch (request.body_case()) {
    case Request::kLogin:
    case Request::kCreateAccount:
    case Request::kActivateAccount: return Needs::kNothing;
    case Request::kSetPlayer:
    case Request::kChangePassword:
    case Request::kCreatePlayer:
    case Request::kDeletePlayer:
    case Request::kRenamePlayer:
    case Request::kUpgradeVisitor: return Needs::kLogin;
    case Request::kCreateAccountFromKey:
    case Request::kSetRoles:
    case Request::kSetBillingType:
    case Request::kBanPlayer:
    case Request::kKickPlayer:
    case Request::kSetCcrLevel: return Needs::kAdmin;
    default: return is_read(request) ? Needs::kLogin : Needs::kPlayer;
  }
}

bool qualifies(const Step& step, Needs needs) {
  if (needs == Needs::kAdmin) return step.is_admin();
  if (step.caller() == nullptr) return needs == Needs::kNothing;
  return needs != Needs::kPlayer || step.player() != 0;
}

// The gateway adds its own address to the reply.
template <class AgeReply>
pb::NetError direct_to_age(Step& step, const pb::auth::AgeRequest& request, AgeReply& reply) {
  pb::InstanceRow instance;
  const pb::NetError result = request_age(step, request, instance);
  reply.set_mcp_id(instance.mcp());
  reply.set_instance(instance.id());
  reply.set_age_node(instance.age_node());
  return result;
}

pb::NetError carry_out(Step& step, const Request& in, Reply& out) {
  switch (in.body_case()) {
    case Request::kLogin: return log_in(step, in.login(), *out.mutable_login());
    case Request::kCreateAccount:
      return create_account(step, in.create_account(), *out.mutable_create_account());
    case Request::kCreateAccountFromKey:
      return create_dormant_account(step, in.create_account_from_key(),
                                    *out.mutable_create_account_from_key());
    case Request::kActivateAccount:
      return activate_account(step, in.activate_account().activation_key());
    case Request::kChangePassword:
      return change_password(step, in.change_password().account_name());
    case Request::kAccountExists:
      return account_exists(step, in.account_exists().account_name(),
                            *out.mutable_account_exists());
    case Request::kSetRoles: return set_roles(step, in.set_roles());
    case Request::kSetBillingType: return set_billing(step, in.set_billing_type());

    case Request::kSetPlayer: return set_player(step, in.set_player().player());
    case Request::kCreatePlayer:
      return create_player(step, in.create_player(), *out.mutable_create_player());
    case Request::kDeletePlayer: return delete_player(step, in.delete_player().player());
    case Request::kRenamePlayer: return rename_player(step, in.rename_player());
    case Request::kUpgradeVisitor: return upgrade_visitor(step, in.upgrade_visitor().player());
    case Request::kBanPlayer: return ban_player(step, in.ban_player());
    case Request::kKickPlayer: return kick_player(step, in.kick_player().player());
    case Request::kSetCcrLevel: return set_ccr_level(step, in.set_ccr_level().level());
    // The client shows this one as "Friend invites are currently disabled".
    case Request::kInviteFriend: return pb::NET_SERVICE_FORBIDDEN;

    case Request::kCreateNode:
      return create_node(step, in.create_node().node(), *out.mutable_create_node());
    case Request::kFetchNode:
      return fetch_node(step, in.fetch_node().node_id(), *out.mutable_fetch_node());
    case Request::kSaveNode: return save_node(step, in.save_node());
    case Request::kFindNodes:
      return find_nodes(step, in.find_nodes().node(), *out.mutable_find_nodes());
    case Request::kFetchRefs:
      return fetch_refs(step, in.fetch_refs().node_id(), *out.mutable_fetch_refs());
    case Request::kAddRef: return add_ref(step, in.add_ref());
    case Request::kRemoveRef: return remove_ref(step, in.remove_ref());
    case Request::kSetSeen: return set_seen(step, in.set_seen());
    case Request::kSendNode: return send_node(step, in.send_node());

    case Request::kInitAge: return init_age(step, in.init_age(), *out.mutable_init_age());
    case Request::kAge: return direct_to_age(step, in.age(), *out.mutable_age());
    case Request::kAgeEx: return direct_to_age(step, in.age_ex(), *out.mutable_age_ex());
    case Request::kPublicAges:
      return list_public_ages(step, in.public_ages().file_name(), *out.mutable_public_ages());
    case Request::kSetAgePublic: return set_age_public(step, in.set_age_public());

    case Request::kCreateScore:
      return create_score(step, in.create_score(), *out.mutable_create_score());
    case Request::kDeleteScore: return delete_score(step, in.delete_score().score_id());
    case Request::kAddPoints: return add_points(step, in.add_points());
    case Request::kSetPoints: return set_points(step, in.set_points());
    case Request::kTransferPoints: return transfer_points(step, in.transfer_points());
    case Request::kScores: return get_scores(step, in.scores(), *out.mutable_scores());
    case Request::kHighScores:
      return get_high_scores(step, in.high_scores(), *out.mutable_high_scores());
    case Request::kRanks: return get_ranks(step, in.ranks(), *out.mutable_ranks());
    default: return pb::NET_NOT_SUPPORTED;
  }
}

// What a request does to the size of the vault.
enum class Size {
  kStays,
  kGrows,
  // Its rule asks for room itself, if it needs any.
  kMayChange,
};

bool has_tree_already(const Step& step, const pb::auth::InitAgeRequest& request) {
  const std::string id = Uuid::from_bytes(request.instance()).nil()
                             ? table::kChildInstances.get(step.rows, request.parent_instance(),
                                                          fold_case(request.file_name()))
                             : request.instance();
  return table::kInstances.get(step.rows, id).age_node() != 0;
}

Size size_after(const Step& step, const Request& in) {
  const auto unless_known = [&](const pb::auth::AgeRequest& age) {
    return table::kInstances.has(step.rows, requested_instance(step, age)) ? Size::kStays
                                                                           : Size::kGrows;
  };
  switch (in.body_case()) {
    case Request::kCreatePlayer:
    case Request::kCreateNode:
    case Request::kSendNode:
    case Request::kCreateScore: return Size::kGrows;
    case Request::kInitAge:
      return has_tree_already(step, in.init_age()) ? Size::kStays : Size::kGrows;
    case Request::kAge: return unless_known(in.age());
    case Request::kAgeEx: return unless_known(in.age_ex());
    case Request::kSaveNode:
    case Request::kAddRef:
    case Request::kRemoveRef:
    case Request::kDeletePlayer:
    case Request::kDeleteScore: return Size::kMayChange;
    default: return Size::kStays;
  }
}

pb::NetError carry_out_if_there_is_room(Step& step, const Request& in, Reply& out) {
  const Size size = step.settings().megabytes_per_day() == 0 ? Size::kStays : size_after(step, in);
  if (size == Size::kStays) return carry_out(step, in, out);
  if (size == Size::kGrows && !may_grow(step, step.session().account(), protocol::name_of(in))) {
    return pb::NET_SERVER_BUSY;
  }
  GrowthMeter meter(step, step.session().account());
  const pb::NetError result = carry_out(step, in, out);
  meter.charge();
  return result;
}

}  // namespace

bool is_read(const Request& request) {
  switch (request.body_case()) {
    case Request::kFetchNode:
    case Request::kFetchRefs:
    case Request::kFindNodes:
    case Request::kPublicAges:
    case Request::kScores:
    case Request::kHighScores:
    case Request::kRanks:
    case Request::kAccountExists:
    case Request::kInviteFriend: return true;
    default: return false;
  }
}

void answer(Step& step, const Request& request) {
  Reply reply;
  const Needs needs = needs_of(request);
  const bool qualified = qualifies(step, needs);
  const pb::NetError result =
      qualified ? carry_out_if_there_is_room(step, request, reply) : pb::NET_SERVICE_FORBIDDEN;
  if (!qualified && needs == Needs::kAdmin && step.caller() != nullptr) {
    step.note(fmt::format("account {} is no admin, so its {} is refused",
                          printable(step.account().name()), protocol::name_of(request)));
  }
  if (step.event.from_gateway().input().defer_if_large() &&
      protocol::exceeds(reply.fetch_node().node(), protocol::kLargeNodeBytes)) {
    *step.send(step.connection).mutable_deferred() = request.fetch_node();
    return;
  }
  auto sent = protocol::refusal(request, result);
  if (!sent) return;
  if (result == pb::NET_SUCCESS) {
    reply.MergeFrom(*sent);
    sent->Swap(&reply);
  }
  *step.send(step.connection).mutable_reply() = std::move(*sent);
}

}  // namespace lattice::vault
