#include "bus/roster.h"

#include <utility>

namespace lattice::bus {
namespace {

constexpr char kSeparator = '~';

std::string_view run_of(std::string_view gateway) {
  return gateway_name(gateway.substr(gateway.find(kSeparator) + 1));
}

}  // namespace

std::string gateway_id(const std::string& name, const std::string& run, const std::string& boot) {
  return name + kSeparator + run + kSeparator + boot;
}

std::string_view gateway_name(std::string_view id) { return id.substr(0, id.find(kSeparator)); }

void Roster::heard(const std::string& gateway) {
  auto found = by_name_.find(gateway_name(gateway));
  if (found == by_name_.end())
    found = by_name_.emplace(gateway_name(gateway), Entry{gateway}).first;
  Entry& entry = found->second;
  // A dead process's last messages can arrive after the first of its successor.
  if (gateway == entry.replaced) return;
  if (gateway != entry.gateway) entry.replaced = std::exchange(entry.gateway, gateway);
  entry.heard_tick = ticks_;
}

void Roster::tick() {
  ++ticks_;
  std::erase_if(by_name_,
                [&](const auto& row) { return ticks_ - row.second.heard_tick > timeout_ticks_; });
}

bool Roster::gone(const std::string& gateway) const {
  if (const auto found = by_name_.find(gateway_name(gateway)); found != by_name_.end()) {
    return found->second.gateway != gateway;
  }
  const std::string_view run = run_of(gateway);
  // After our own start, each gateway gets the whole timeout to be heard.
  return ticks_ > timeout_ticks_ || (!run.empty() && !run_.empty() && run != run_);
}

}  // namespace lattice::bus
