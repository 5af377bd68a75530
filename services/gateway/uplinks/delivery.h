#pragma once

#include <functional>
#include <string>

#include "base/metrics.h"
#include "gateway/connections/connection.h"
#include "proto/age.pb.h"
#include "proto/session.pb.h"

namespace lattice::gateway {

// Hands what the vault and the instances send to the connections that it is meant for.
class Delivery {
 public:
  // Gives null if the connection is gone.
  using FindConnection = std::function<Connection*(ConnectionId)>;

  Delivery(FindConnection find, Clock clock) : find_(std::move(find)), clock_(std::move(clock)) {}

  Connection* find(ConnectionId id) const { return find_(id); }
  // Null also if the connection is closing.
  Connection* find_open(ConnectionId id) const;

  // Both deliver to the connections that the output names.
  void deliver(const pb::VaultOutput& output);
  void deliver(const pb::AgeOutput& output);
  // Delivers to one connection. `replies` is encode_replies(output), made once for all receivers.
  void deliver_to(ConnectionId id, const pb::AgeOutput& output, std::string_view replies);
  static std::string encode_replies(const pb::AgeOutput& output);

  std::uint64_t count() const { return count_; }
  const Histogram& delays() const { return delays_; }

 private:
  const FindConnection find_;
  const Clock clock_;
  std::uint64_t count_ = 0;
  Histogram delays_;
};

}  // namespace lattice::gateway
