#pragma once

#include "bus/network.h"

namespace lattice::gateway {

// For tests that play the vault's part themselves.
class DeadNetwork final : public bus::Network {
  class DeadChannel final : public bus::Channel {
    void publish(std::string_view, const pb::Envelope&) override {}
    void subscribe(std::string_view) override {}
    void unsubscribe(std::string_view) override {}
  };

  std::unique_ptr<bus::Channel> bind(const std::string& endpoint, Receiver receiver,
                                     std::function<pb::Envelope()>) override {
    return connect(endpoint, receiver);
  }
  std::unique_ptr<bus::Channel> connect(const std::string&, Receiver) override {
    return std::make_unique<DeadChannel>();
  }
};

}  // namespace lattice::gateway
