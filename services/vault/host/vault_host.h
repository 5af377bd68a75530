#pragma once

#include <functional>
#include <string>

#include "runtime/loop/service.h"
#include "runtime/settings/settings.h"
#include "store/pages/pages.h"
#include "uru/content/content.h"
#include "vault/host/stream_router.h"
#include "vault/host/workers.h"

namespace lattice::vault {

// The vault as a service. It hands each envelope to the part that it is for, keeps the vault's
// timers, sends its beacon, and is what the admin API calls.
class VaultHost final : public Service {
 public:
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

  // These three call `done` once every lasting event before the answer is on disk.
  void administer(pb::AdminRequest request, std::function<void(const pb::AdminReply&)> done);
  // `store` is "vault" or the name of a worker.
  void read_store(const std::string& store, const pb::PageRequest& request,
                  WorkerCalls::Answered done);
  // Takes new content, which the caller has checked, and tells the other services of it.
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
  void from_gateway(pb::Envelope& envelope);
  void from_worker(pb::Envelope& envelope);
  void configure(const content::Content& content);
  void tick_second(std::uint64_t now_us);
  // Sends a beacon as soon as the present state of the tables is synced.
  void update_beacon();
  pb::Envelope beacon(bool greeting) const;

  const settings::Settings& settings_;
  journal::Store& store_;
  const Clock clock_;
  const std::string identity_;
  Committer committer_;
  Publisher publisher_{committer_, identity_};
  bus::Roster roster_;
  Dashboard dashboard_;
  StreamRouter router_{committer_, publisher_, roster_};
  Workers workers_{committer_, publisher_, dashboard_};
  pages::Views views_{store_};

  // What the beacon carries. The directory lists the workers that gateways should connect to.
  pb::Bulletin bulletin_;
  std::vector<pb::WorkerAddress> directory_;
  std::uint64_t ticks_ = 0;
  // Set while trimming has more to erase, so that it goes on at every tick.
  bool trimming_ = false;
  bool stopped_ = false;
};

}  // namespace lattice::vault
