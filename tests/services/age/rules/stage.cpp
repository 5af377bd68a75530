#include "stage.h"

namespace lattice::age {
namespace {

template <class Message>
Message stored_and_read(const Message& message) {
  Message copy;
  if (!copy.ParseFromString(message.SerializeAsString())) throw Failure("it cannot be read back");
  return copy;
}

std::string bytes_of(const Effects& effects) {
  std::string bytes = effects.lasting ? "lasting" : "";
  for (const auto& to : effects.outputs) bytes += to.gateway + to.output.SerializeAsString();
  for (const auto& to : effects.datagrams) bytes += to.gateway + to.output.SerializeAsString();
  return effects.report ? bytes + "report" + effects.report->SerializeAsString() : bytes;
}

}  // namespace

Stage::Stage() {
  given("vault open");
  given("host setup old");
}

Lines Stage::play(const Result<pb::AgeEvent>& event) {
  if (!event.ok()) return {"gateway refuses " + event.status().message()};
  pb::AgeEvent timed = *event;
  timed.set_time_us(time_us_ += 1'000'001);
  const pb::AgeSnapshot before = instance_.snapshot();
  Instance rebuilt(catalog_named, stored_and_read(before));

  Effects effects;
  Effects effects_of_rebuilt;
  const Status status = instance_.apply(timed, effects);
  const Status status_of_rebuilt = rebuilt.apply(stored_and_read(timed), effects_of_rebuilt);
  const std::string after = instance_.snapshot().SerializeAsString();
  if (status.message() != status_of_rebuilt.message() ||
      bytes_of(effects) != bytes_of(effects_of_rebuilt) ||
      after != rebuilt.snapshot().SerializeAsString()) {
    throw Failure("an instance that is rebuilt from its snapshot behaves differently");
  }
  if (status.ok()) {
    log_.push_back(timed);
    return describe(effects, plasma::UnifiedTime::from_unix_us(time_us_));
  }
  if (after != before.SerializeAsString() || !bytes_of(effects).empty()) {
    throw Failure("a refusal had effects: " + status.message());
  }
  return {"refused " + status.message()};
}

Lines Stage::play(const std::string& line) {
  if (Line(line).has("soon")) time_us_ -= 700'000;
  return play(event_of(Line(line)));
}

void Stage::given(const std::string& line) {
  Effects ignored;
  instance_.apply(log_.emplace_back(event_of(Line(line)).or_throw()), ignored).or_throw();
}

void Stage::link_in(const std::string& player, const std::string& options) {
  given(player + " join " + options);
  given(player + " load " + player + "/avatar");
  given(player + " members");
  given(player + " request");
}

}  // namespace lattice::age
