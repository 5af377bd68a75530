#pragma once

#include "gateway/uplinks/age_uplinks.h"
#include "gateway/uplinks/vault_uplink.h"

namespace lattice::gateway {

// The gateway's whole side of the bus.
class Uplinks {
 public:
  using OnBulletin = std::function<void(const std::string&)>;

  Uplinks(
      std::string gateway, const settings::Settings& settings, bus::Network& network,
      Delivery::FindConnection find, const Clock& clock = system_time_us,
      OnBulletin on_bulletin = [](const std::string&) {});

  void tick();
  // Publishes what is due. With `hold_age_input`, the instances' part waits for a later turn.
  void publish(bool hold_age_input);

  bool all_acknowledged() const;
  std::size_t outbox_bytes() const;

  UplinkContext context;
  VaultUplink vault;
  AgeUplinks ages{context, vault};

 private:
  std::uint64_t ticks_ = 0;
};

}  // namespace lattice::gateway
