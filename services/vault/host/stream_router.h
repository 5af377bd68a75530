#pragma once

#include <string>

#include "bus/roster.h"
#include "vault/host/publisher.h"

namespace lattice::vault {

// Carries the frames of the vault's streams: in to the Committer, and out to the Publisher. It
// accepts gateways' new streams, and gives up those that are broken, dead or too far behind.
class StreamRouter {
 public:
  // While the outbox to a gateway or an instance holds more than this, its requests wait.
  static constexpr std::size_t kBusyOutboxBytes = 16 << 20;

  StreamRouter(Committer& committer, Publisher& publisher, const bus::Roster& roster)
      : committer_(committer), publisher_(publisher), roster_(roster) {}

  void on_gateway_greeting(const std::string& gateway);
  void from_gateway(pb::Envelope& envelope);
  void from_instance(pb::Envelope& envelope);

  void give_up_dead_gateways();
  void tick();
  void publish(bus::Gate synced);

  std::uint64_t requests() const { return requests_; }
  std::size_t outbox_bytes() const;

 private:
  void take_frame(bus::Stream& stream, pb::Frame& frame);
  void give_up(const bus::Stream& stream, const std::string& reason);

  Committer& committer_;
  StoredStreams& streams_ = committer_.streams();
  Publisher& publisher_;
  const bus::Roster& roster_;
  std::uint64_t requests_ = 0;
};

}  // namespace lattice::vault
