#include "age/host/committer.h"

#include <fmt/core.h>

#include "base/assert.h"
#include "base/log.h"
#include "base/random.h"
#include "store/inspect/body.h"
#include "uru/games/any_message.h"
#include "uru/wire/reader.h"

namespace lattice::age {

Committer::Committer(Context& context, const Uuid& id, std::uint64_t snapshot_offset)
    : context_(context),
      log_(context.store, id),
      checkpoint_(log_.checkpoint(snapshot_offset)),
      instance_(context.catalogs, log_.snapshot(checkpoint_)),
      active_(context.store.get(keys::active(id)).has_value()) {}

void Committer::recover(const Recovered& recovered) {
  log_.events_after(last_, [&](journal::LogPosition position, const pb::AgeEvent& event) {
    last_ = position;
    last_time_us_ = event.time_us();
    Effects effects;
    if (const Status status = instance_.apply(event, effects); !status.ok()) {
      // Going on would give the streams other messages than they had, under the same numbers.
      throw Failure::damaged(
          "instance {} cannot be recovered, because event {} no longer applies: {}",
          log_.instance().text(), last_.offset, status.message());
    }
    count_event(event.ByteSizeLong());
    recovered(event, effects);
    return true;
  });
}

Effects Committer::commit(pb::AgeEvent& event) {
  complete(event);
  Effects effects = apply(event);
  if (event.input().has_voice()) event.mutable_input()->mutable_voice()->clear_audio();

  journal::Batch batch;
  log_.append(last_, event, batch);
  if (!std::exchange(active_, true)) batch.emplace(keys::active(log_.instance()), "");
  const journal::WriteNumber written = context_.store.write(batch);
  LATTICE_ASSERT(written > context_.sync_wanted);
  if (effects.lasting) gate_ = context_.sync_wanted = written;

  count_event(event.GetCachedSize());
  context_.logged_bytes += kEventOverhead + event.GetCachedSize();
  ++context_.events;
  return effects;
}

// Adds what the rules may not find out for themselves, and what readers of the log need.
void Committer::complete(pb::AgeEvent& event) {
  // The time is also the stamp of the event's effects, so no two events share one.
  event.set_time_us(last_time_us_ = std::max(context_.clock(), last_time_us_ + 1));
  const Member* sender = instance_.sender_of(event);
  event.set_player(sender != nullptr ? sender->player()
                                     : event.input().join().admission().player());
  if (!event.input().has_game()) return;
  pb::GameMessage& message = *event.mutable_input()->mutable_game();
  message.set_type(instance_.games().type_addressed(message.data()));
  games::scrub_request(message);
  event.set_seed(wire::Reader(random_bytes(sizeof(std::uint64_t))).number<std::uint64_t>());
}

Effects Committer::apply(pb::AgeEvent& event) {
  constexpr std::size_t kMaxReasonBytes = 200;
  const auto place = [&] { return instance_.age() + " " + log_.instance().text(); };
  Effects effects;
  if (const Status status = instance_.apply(event, effects); !status.ok()) {
    const Member* sender = instance_.sender_of(event);
    log::client_fault(fmt::format("dropped a message from player {} ({}) in {}: {}", event.player(),
                                  sender != nullptr ? sender->name() : "", place(),
                                  status.message()));
    ++context_.refused["refused_" + inspect::kind_of(event.input())];
    event.mutable_skipped()->set_reason(status.message().substr(0, kMaxReasonBytes));
  }
  if (!effects.note.empty()) {
    const std::string sender =
        event.has_vault_message() ? "the vault" : fmt::format("player {}", event.player());
    log::client_fault(fmt::format("refused {} in {}: {}", sender, place(), effects.note));
  }
  return effects;
}

void Committer::count_event(std::size_t bytes) {
  work_bytes_ += bytes;
  logged_bytes_ += kEventOverhead + bytes;
}

bool Committer::recovery_is_long() const {
  return work_bytes_ > std::max(context_.snapshot_bytes, 2 * snapshot_size_);
}

bool Committer::tick_snapshot_age() {
  // History is erased a snapshot at a time, so this is how long it can outstay its retention.
  constexpr std::uint64_t kMaxAgeTicks = 3600 * kTicksPerSecond;
  return last_.offset != checkpoint_.offset && ++snapshot_age_ticks_ > kMaxAgeTicks;
}

void Committer::write_snapshot(pb::AgeHead head, bool unloading) {
  LATTICE_ASSERT(last_.offset >= checkpoint_.offset);
  if (last_.offset == checkpoint_.offset) return;
  head.set_snapshot_offset(last_.offset);
  checkpoint_ = {last_.offset};
  checkpoint_.row.set_time_us(last_time_us_);
  checkpoint_.row.set_event_check(last_.check);
  checkpoint_.row.set_bytes(logged_bytes_);
  const pb::AgeSnapshot snapshot = instance_.snapshot();
  journal::Batch batch;
  if (unloading) batch.emplace(keys::active(log_.instance()), std::nullopt);
  log_.add_snapshot(checkpoint_, snapshot, head, batch);
  context_.store.write(batch);
  snapshot_size_ = snapshot.GetCachedSize();
  context_.logged_bytes += snapshot_size_;
  work_bytes_ = logged_bytes_ = snapshot_age_ticks_ = 0;
}

}  // namespace lattice::age
