#pragma once

#include <optional>

#include "proto/auth.pb.h"
#include "uru/protocol/codec.h"

namespace lattice::protocol {

// Makes the reply to `request` that holds only its transaction and `result`. There is none for a
// request that has no reply, nor for ping and register_client, whose replies have no result.
std::optional<pb::auth::Reply> reply_with_result(const pb::auth::Request& request,
                                                 pb::NetError result);

// The reply's `result` field, or NET_SUCCESS if it has none.
pb::NetError result_of(const Envelope& reply);

}  // namespace lattice::protocol
