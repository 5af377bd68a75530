#include "uru/plasma/notify_message.h"

#include <fmt/core.h>

namespace lattice::plasma {
namespace {

constexpr std::array<std::string_view, std::variant_size_v<NotifyEvent>> kEventNames = {
    "Collision", "Picked",        "ControlKey",     "Variable",          "Facing",  "Contained",
    "Activate",  "Callback",      "ResponderState", "MultiStage",        "Spawned", "ClickDrag",
    "Coop",      "OfferLinkBook", "Book",           "ClimbingBlockerHit"};

template <class... Event>
bool select_type(std::variant<Event...>& value, std::uint32_t type) {
  std::uint32_t candidate = 0;
  return ((++candidate == type && (value.template emplace<Event>(), true)) || ...);
}

void visit_event_fields(auto& value, auto& visit) {
  std::visit([&](auto& alternative) { alternative.fields(alternative, visit); }, value);
}

}  // namespace

void NotifyEventFormat::read(wire::Reader& in, NotifyEvent& value) const {
  const auto type = in.number<std::uint32_t>();
  if (!select_type(value, type)) return in.fail(fmt::format("no event has type {}", type));
  in.field(kEventNames[value.index()], [&] { visit_event_fields(value, in); });
}

void NotifyEventFormat::write(wire::Writer& out, const NotifyEvent& value) const {
  out.count<std::uint32_t>(value.index() + 1);
  visit_event_fields(value, out);
}

void NotifyEventFormat::dump(wire::Dumper& out, const NotifyEvent& value) const {
  out.begin_object();
  out.key("event_type").text(kEventNames[value.index()]);
  visit_event_fields(value, out);
  out.end();
}

}  // namespace lattice::plasma
