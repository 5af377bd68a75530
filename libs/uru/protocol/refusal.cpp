#include "uru/protocol/refusal.h"

#include "uru/protocol/fields.h"

namespace lattice::protocol {
namespace {

const Field* result_field(const Field* body) {
  return body == nullptr ? nullptr : body->message_type()->FindFieldByName("result");
}

}  // namespace

std::optional<pb::auth::Reply> refusal(const pb::auth::Request& request, pb::NetError result) {
  const Field* answer =
      pb::auth::Reply::descriptor()->FindFieldByName(std::string(name_of(request)));
  const Field* field = result_field(answer);
  if (field == nullptr) return std::nullopt;
  pb::auth::Reply reply;
  Message& body = *pb::auth::Reply::GetReflection()->MutableMessage(&reply, answer);
  body.GetReflection()->SetEnumValue(&body, field, result);
  set_transaction(reply, transaction_of(request).value_or(0));
  return reply;
}

pb::NetError result_of(const Envelope& reply) {
  const Field* answer = body_field(reply);
  const Field* field = result_field(answer);
  if (field == nullptr) return pb::NET_SUCCESS;
  const Message& body = reply.GetReflection()->GetMessage(reply, answer);
  return static_cast<pb::NetError>(body.GetReflection()->GetEnumValue(body, field));
}

}  // namespace lattice::protocol
