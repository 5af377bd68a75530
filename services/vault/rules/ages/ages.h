#pragma once

#include <string>

#include "vault/rules/step.h"

// Age instances: building their trees, linking to them, and listing the public ones.
namespace lattice::vault {

// Builds the tree of a new instance, or of one that had none.
pb::InstanceRow build_instance(Step& step, const auth::InitAgeRequest& plan,
                               pb::InstanceRow::Kind kind);

// The oldest assigned neighborhood with room, or a new one.
pb::InstanceRow neighborhood_with_room(Step& step);
// If `list` holds the owners of an assigned neighborhood, new players may be put there again.
void reopen_neighborhood(Step& step, NodeId list);

// The UUID that the request names, or else that of its parent's child instance, if there is one.
std::string instance_to_init(const Step& step, const auth::InitAgeRequest& request);
pb::NetError init_age(Step& step, const auth::InitAgeRequest& request, auth::InitAgeReply& reply);
// The UUID of the instance that the request leads to, which need not exist yet. After a cancelled
// offer of the pellet cave, the client sends the cave's UUID with the next book that it offers. An
// error would end the guest's game, so each such pair of UUID and age has an instance of its own.
std::string requested_instance(const Step& step, const auth::AgeRequest& request);
// Finds or makes the instance, places it on a worker, and makes it the caller's current age.
pb::NetError request_age(Step& step, const auth::AgeRequest& request, pb::InstanceRow& instance);
pb::NetError list_public_ages(Step& step, const auth::PublicAgesRequest& request,
                              auth::PublicAgesReply& reply);
pb::NetError set_age_public(Step& step, const auth::SetAgePublic& request);

// The shard's own instances, which static_ages.ini lists.

// Builds the listed instances that are missing, and updates the others to match the list.
void provide_public_ages(Step& step, const pb::VaultEvent::Configured& configured);

// Why a section of the list cannot take effect, or nothing if it can.
std::string public_age_problem(const journal::Rows& rows, const pb::PublicAge& wanted);

}  // namespace lattice::vault
