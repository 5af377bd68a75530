#pragma once

#include <deque>
#include <map>
#include <memory>
#include <set>
#include <string>

#include "age/host/hosted_instance.h"
#include "age/host/trimmer.h"
#include "bus/network.h"
#include "bus/roster.h"
#include "runtime/loop/service.h"
#include "runtime/monitor/reports.h"
#include "store/pages/pages.h"

namespace lattice::age {

// Hosts the age instances that the vault places on it: loads them when they are addressed,
// carries their frames, and unloads them when idle.
class Worker final : public Service {
 public:
  struct Parts {
    std::string name;
    // See bus::gateway_id().
    std::string run;
    const settings::Settings& settings;
    const content::Content& content;
    journal::Store& store;
    bus::Network& network;
    Clock clock;
    monitor::ContentLoader load_content;
  };

  explicit Worker(const Parts& parts);

  void tick() override;
  void end_turn() override;
  std::optional<Duration> next_turn() const override;
  bool ready() const override { return !vault_binding_.store().empty(); }
  std::vector<Metric> metrics() const override;
  void stop(bool patiently) override;
  bool stopped() const override { return stopped_; }

 private:
  void from_gateway(pb::Envelope& envelope);
  void from_vault(pb::Envelope& envelope);
  void on_vault_beacon(const pb::Envelope& envelope);
  void on_bulletin(const std::string& bulletin);
  void send_metrics();
  void on_call(const pb::WorkerCall& call);
  void route(pb::Envelope& envelope);
  void check_fence(const Uuid& id, pb::Envelope& envelope);
  // Null while the instance belongs to another worker.
  HostedInstance* load(const Uuid& id);
  void resynchronize(const std::string& gateway);
  bool holds_instances() const;
  pb::Envelope beacon(bool greeting) const;
  void to_vault(pb::Envelope envelope);

  const settings::Settings& settings_;
  Context context_;
  Trimmer trimmer_;
  monitor::Reporter reporter_;
  pb::WorkerAddress address_;
  // Unbound until a vault has accepted this store. Until then nothing is served, since the store
  // might be an empty stand-in for one that was lost.
  bus::VaultBinding vault_binding_;
  bus::Roster roster_;
  pages::Views views_;
  std::map<Uuid, HostedInstance> instances_;
  // The instances that may have something to publish, or input left.
  std::set<Uuid> dirty_;
  // Answers to the vault's calls, each with the write that must be synced before it is sent.
  std::deque<std::pair<journal::WriteNumber, pb::Envelope>> answers_;
  std::unique_ptr<bus::Channel> gateways_;
  std::unique_ptr<bus::Channel> vault_;

  std::uint64_t ticks_ = 0;
  std::uint64_t last_call_ = 0;
  journal::WriteNumber sync_requested_ = 0;
  bool has_input_left_ = false;
  bool stopped_ = false;
};

}  // namespace lattice::age
