#pragma once

#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <string>

#include "bus/network.h"
#include "bus/roster.h"
#include "runtime/loop/service.h"
#include "runtime/settings/settings.h"
#include "store/pages/pages.h"
#include "uru/content/content.h"
#include "vault/host/committer.h"
#include "vault/host/dashboard.h"
#include "vault/host/mover.h"

namespace lattice::vault {

// The vault as a service: it carries the committer's streams over the bus, and watches which
// gateways and workers are alive.
class VaultHost final : public Service {
 public:
  // A gateway with more than this unacknowledged has its requests left waiting.
  static constexpr std::size_t kBusyBacklogBytes = 16 << 20;
  // A stream with more than this is given up.
  static constexpr std::size_t kMaxBacklogBytes = 64 << 20;

  struct Parts {
    // See bus::gateway_id().
    std::string run;
    const settings::Settings& settings;
    const content::Content& content;
    std::string sealing_key;
    journal::Store& store;
    bus::Network& network;
    Clock clock;
  };

  explicit VaultHost(const Parts& parts);

  // Each calls `done` once every lasting event before the answer is on disk.
  void administer(pb::AdminRequest request, std::function<void(const pb::AdminReply&)> done);
  // `store` is "vault" or the name of a worker.
  void read_store(const std::string& store, const pb::PageRequest& request,
                  WorkerCalls::Answered done);
  // Tells the other services too. The caller has checked the content.
  void reload(const content::Content& content, const pb::AdminRequest& request,
              std::function<void(const pb::AdminReply&)> done);

  const Dashboard& dashboard() const { return dashboard_; }
  const std::string& welcome() const { return bulletin_.welcome(); }

  void tick() override;
  void end_turn() override;
  std::optional<Duration> next_deadline() const override;
  bool ready() const override { return !stopped_; }
  std::vector<Metric> metrics() const override;
  void stop(bool patiently) override;
  bool stopped() const override { return stopped_; }

 private:
  using PeerName = Committer::PeerName;

  void from_gateway(pb::Envelope& envelope);
  void from_worker(pb::Envelope& envelope);
  void from_instance(pb::Envelope& envelope);
  void on_worker_beacon(const pb::Envelope& envelope);
  void give_up(const PeerName& name, const std::string& reason);
  void give_up_dead_gateways();
  void take_frame(const PeerName& name, Committer::Peer& peer, pb::Frame& frame);
  void watch_workers();
  void configure(const content::Content& content);
  void update_directory();
  void publish_location(std::string_view topic, const Uuid& instance, const std::string& worker);
  void publish_frames(const PeerName& name, Committer::Peer& peer, bus::Gate synced);
  void to_worker(const std::string& worker, pb::Envelope envelope);
  void after_sync(std::function<void()> task);
  pb::Envelope beacon(bool greeting) const;

  const settings::Settings& settings_;
  journal::Store& store_;
  const Clock clock_;
  const std::string identity_;
  Committer committer_;
  bus::Roster roster_;
  pages::Views views_;
  WorkerCalls calls_;
  Mover mover_;
  Dashboard dashboard_;
  pb::Bulletin bulletin_;
  std::unique_ptr<bus::Link> link_;

  // The workers as the synced tables have them, less the retired.
  std::vector<pb::WorkerAddress> directory_;
  // Those that have shown the right store, and the tick when each was last heard.
  std::map<std::string, std::uint64_t> workers_heard_;
  std::deque<std::pair<bus::Gate, std::function<void()>>> waiting_for_sync_;
  std::uint64_t ticks_ = 0;
  std::uint64_t requests_ = 0;
  bool moves_changed_ = true;
  bool trimming_ = false;
  bool stopped_ = false;
};

}  // namespace lattice::vault
