#include "uru/protocol/results.h"

#include "uru/protocol/fields.h"

namespace lattice::protocol {

std::optional<pb::auth::Reply> reply_with_result(const pb::auth::Request& request,
                                                 pb::NetError result) {
  const Field* answer =
      pb::auth::Reply::descriptor()->FindFieldByName(std::string(name_of(request)));
  if (answer == nullptr) return std::nullopt;
  pb::auth::Reply reply;
  Message& body = mutable_child(reply, answer);
  const Field* field = field_in_body(reply, "result");
  if (field == nullptr) return std::nullopt;
  body.GetReflection()->SetEnumValue(&body, field, result);
  set_transaction(reply, transaction_of(request).value_or(0));
  return reply;
}

pb::NetError result_of(const Envelope& reply) {
  const Field* field = field_in_body(reply, "result");
  if (field == nullptr) return pb::NET_SUCCESS;
  const Message& body = body_of(reply);
  return static_cast<pb::NetError>(body.GetReflection()->GetEnumValue(body, field));
}

}  // namespace lattice::protocol
