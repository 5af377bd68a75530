#include "gateway/uplinks/uplinks.h"

#include <algorithm>

namespace lattice::gateway {

Uplinks::Uplinks(std::string gateway, const settings::Settings& settings, bus::Network& network,
                 Delivery::FindConnection find, const Clock& clock, OnBulletin on_bulletin)
    : context{std::move(gateway), settings.gateway.hold_seconds * kTicksPerSecond, network, clock,
              Delivery(std::move(find), clock)},
      vault(context, bus::endpoint_of("vault", settings.bus.vault),
            [this, on_bulletin = std::move(on_bulletin)](const pb::Envelope& heard) {
              if (heard.has_location()) {
                return ages.relocate(Uuid::from_bytes(heard.instance()), heard.location());
              }
              ages.set_workers(heard.beacon());
              on_bulletin(heard.beacon().status());
            }) {}

void Uplinks::tick() {
  if (++ticks_ % kTicksPerSecond == 0) ages.send_beacons();
  vault.tick();
  ages.tick();
}

void Uplinks::publish(bool hold_age_input) {
  vault.publish();
  if (!hold_age_input) ages.publish();
  context.network.flush();
}

bool Uplinks::all_acknowledged() const {
  const auto acknowledged = [](const auto& row) { return row.second.uplink.all_acknowledged(); };
  return vault.uplink().all_acknowledged() && std::ranges::all_of(ages.instances(), acknowledged);
}

std::size_t Uplinks::outbox_bytes() const {
  std::size_t bytes = vault.uplink().stream.outbox_bytes();
  for (const auto& [id, target] : ages.instances()) bytes += target.uplink.stream.outbox_bytes();
  return bytes;
}

}  // namespace lattice::gateway
