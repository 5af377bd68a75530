#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <string>

#include "bus/network.h"
#include "bus/topics.h"
#include "vault/host/committer.h"

namespace lattice::vault {

// The vault's channel on the bus. What it says outside any stream must wait for the disk just as
// the streams do, or a loss of power could take back a decision that others have acted on.
class Publisher {
 public:
  Publisher(const Committer& committer, std::string identity)
      : committer_(committer), identity_(std::move(identity)) {}

  // Until this is called, whatever is published is lost.
  void attach(std::unique_ptr<bus::Channel> channel) { channel_ = std::move(channel); }
  // The identity of the vault's store.
  const std::string& identity() const { return identity_; }

  void to_gateway(const pb::Envelope& envelope) {
    if (channel_) channel_->publish(bus::topic::gateway(envelope.gateway()), envelope);
  }
  void to_worker(const std::string& worker, pb::Envelope envelope) {
    with_identity(bus::topic::worker(worker), std::move(envelope));
  }
  // For all that a worker may hear, since it takes a vault without the identity for a foreign one.
  void with_identity(std::string_view topic, pb::Envelope envelope) {
    envelope.set_vault_store(identity_);
    if (channel_) channel_->publish(topic, envelope);
  }
  void announce_location(std::string_view topic, const Uuid& instance, const std::string& worker) {
    pb::Envelope envelope;
    envelope.set_instance(instance.bytes());
    envelope.set_location(worker);
    with_identity(topic, std::move(envelope));
  }

  // Runs `task` once every lasting event so far is on disk.
  void after_sync(std::function<void()> task) {
    waiting_.emplace_back(committer_.gate(), std::move(task));
  }
  void run_synced_tasks(bus::Gate synced) {
    while (!waiting_.empty() && waiting_.front().first <= synced) {
      const auto task = std::move(waiting_.front().second);
      waiting_.pop_front();
      task();
    }
  }

 private:
  const Committer& committer_;
  const std::string identity_;
  std::unique_ptr<bus::Channel> channel_;
  std::deque<std::pair<bus::Gate, std::function<void()>>> waiting_;
};

}  // namespace lattice::vault
