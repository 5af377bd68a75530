#pragma once

#include <functional>
#include <memory>
#include <string>

#include "bus/roster.h"
#include "gateway/uplinks/uplink.h"

namespace lattice::gateway {

// The gateway's channel to the vault, and the one stream on it that all connections share.
class VaultUplink {
 public:
  // Gets the vault's beacons, and its word on which worker has an instance.
  using Listener = std::function<void(const pb::Envelope&)>;

  VaultUplink(UplinkContext& context, const std::string& endpoint, Listener listener);

  void send(Connection& from, pb::VaultInput& input);
  // Tells the vault once that the connection has ended, if the vault has heard of it.
  void send_closed(Connection& from, pb::NetError reason = pb::NET_SUCCESS);
  // Tells the vault that this gateway is alive, with its ServiceReport.
  void send_metrics(std::string report) {
    context_.send_beacon(*channel_, false, std::move(report));
  }
  void ask_location(const Uuid& instance);

  void tick();
  void publish() { uplink_.publish(vault_.foreign() ? nullptr : channel_.get()); }

  bool has_heard_vault() const { return has_heard_vault_; }
  const Uplink& uplink() const { return uplink_; }

 private:
  void receive(pb::Envelope& envelope);
  void on_beacon(const pb::Envelope& envelope);
  void abandon(pb::NetError shown, const std::string& reason);

  UplinkContext& context_;
  const Listener listener_;
  Uplink uplink_{context_, Uuid()};
  // Holds for the life of a stream. So a foreign vault is accepted once the hold has run out.
  bus::VaultBinding vault_;
  std::unique_ptr<bus::Channel> channel_;
  bool has_heard_vault_ = false;
};

}  // namespace lattice::gateway
