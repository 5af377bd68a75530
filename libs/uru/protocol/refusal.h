#pragma once

#include <optional>

#include "proto/auth.pb.h"
#include "uru/protocol/codec.h"

namespace lattice::protocol {

// The reply to `request`, with its transaction, `result` and nothing else. There is none for a
// request that has no reply, nor for ping and register_client, whose replies have no result.
std::optional<pb::auth::Reply> refusal(const pb::auth::Request& request, pb::NetError result);

// NET_SUCCESS for a reply that has no result.
pb::NetError result_of(const Envelope& reply);

}  // namespace lattice::protocol
