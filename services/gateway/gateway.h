#pragma once

#include <map>
#include <memory>
#include <string>
#include <unordered_map>
#include <vector>

#include "gateway/connections/connection.h"
#include "gateway/conversations/conversations.h"
#include "gateway/downloads/served_files.h"
#include "gateway/pacer.h"
#include "runtime/loop/service.h"
#include "runtime/monitor/reports.h"

namespace lattice::bus {
class Network;
}

namespace lattice::gateway {

// Ends clients' connections and carries their messages to and from the bus. It keeps nothing but
// live connections, and knows no game rules.
class Gateway final : public Service {
 public:
  // The most that all connections together may hold. Past it, those that hold most are closed.
  static constexpr std::size_t kMaxQueuedBytes = 256 << 20;

  struct Parts {
    // See bus::gateway_id().
    std::string id;
    const settings::Settings& settings;
    const settings::Secrets& secrets;
    const content::Content& content;
    std::uint32_t public_address;
    bus::Network& network;
    // Reads files on another thread, which must have finished before the gateway is destroyed.
    Offload offload;
    Clock clock;
    monitor::ContentLoader load_content;
  };

  explicit Gateway(const Parts& parts);
  ~Gateway() override;

  void accept(std::unique_ptr<Socket> socket, const std::string& address);
  // The launcher's text, as the vault last gave it.
  std::string welcome() const;

  void tick() override;
  void end_turn() override;
  std::optional<Duration> next_turn() const override;
  // A gateway stays ready while a worker or the vault restarts, since it holds players through
  // that.
  bool ready() const override;
  std::vector<Metric> metrics() const override;
  void stop(bool patiently) override;
  bool stopped() const override;

 private:
  Connection* find(ConnectionId id);
  void remove(Connection& connection);
  void shed_longest_queues();
  void drain();
  void close_all();
  void on_bulletin(const std::string& bulletin);

  const Clock clock_;
  ServedFiles files_;
  monitor::Reporter reporter_;
  const std::unique_ptr<Uplinks> uplinks_;
  Context context_;
  std::unordered_map<std::uint64_t, Connection> connections_;
  std::map<std::string, std::uint32_t> connections_by_address_;
  // The connections that need end_turn().
  std::vector<ConnectionId> dirty_;
  Pacer pacer_;
  Duration rest_{};
  // The uplinks' counts at the end of the last turn, from which the pacer learns this turn's.
  std::uint64_t inputs_seen_ = 0;
  std::uint64_t deliveries_seen_ = 0;
  std::uint64_t accepted_ = 0;
  std::uint64_t refused_ = 0;
  std::uint64_t ticks_ = 0;
  std::uint64_t ticks_stopping_ = 0;
  // Set while the gateway stops: the tick at which it closes the remaining connections.
  std::optional<std::uint64_t> closing_tick_;
};

}  // namespace lattice::gateway
