#include "age/inspect/history.h"

#include <fmt/core.h>

#include <set>

#include "age/host/setups.h"
#include "age/inspect/moment.h"
#include "age/inspect/narration.h"
#include "store/inspect/refusal.h"
#include "store/inspect/times.h"

namespace lattice::age {
namespace {

void describe_rollback(Instance& instance, const pb::AgeEvent& event, pb::RolledBack& outcome) {
  const Moment before(instance);
  Effects effects{.discarded = true};
  instance.apply(event, effects).or_throw();
  const Moment after(instance);
  compare(before, after, *outcome.mutable_changes());
  outcome.set_players(before.state.members_size());
  if (outcome.players() == 0) return;
  std::set<std::string> objects;
  for (const pb::Change& change : outcome.changes()) {
    if (!change.new_().text().empty() || change.object() == kHookName) continue;
    objects.insert(change.object());
  }
  outcome.mutable_on_next_visit()->Assign(objects.begin(), objects.end());
}

std::string first_difference(const Moment& stored, const Moment& rebuilt) {
  inspect::Changes changes;
  compare(stored, rebuilt, changes);
  if (changes.empty()) return "";
  const auto value = [](const pb::Json& json) {
    return json.text().empty() ? "unset" : json.text();
  };
  return fmt::format(" ({} {} is {} there, and {} by the events)", changes[0].object(),
                     changes[0].variable(), value(changes[0].old()), value(changes[0].new_()));
}

}  // namespace

History::History(const journal::Rows& rows, const Uuid& instance)
    : log_(rows, instance), catalogs_(stored_catalogs(rows)) {}

inspect::Extent History::extent() const {
  const Checkpoint oldest = log_.oldest();
  return {oldest.offset, log_.last_offset(),
          [this](std::uint64_t time_us) { return log_.offset_at(time_us); }, oldest.row.time_us()};
}

pb::LogPage History::read(const pb::LogQuery& query) {
  if (query.node() != 0) throw inspect::Refusal::invalid("nodes are in the vault's log; ask that");
  inspect::LogFilter filter(query, extent());
  if (filter.start() >= filter.end()) return std::move(filter).finish();
  // The cached replay is moved out, so that a failure cannot leave it half way through an event.
  Replay replay = reading_ && reading_->offset() == filter.start()
                      ? *std::exchange(reading_, std::nullopt)
                      : replay_to(filter.start());
  const bool only_changes = query.changes() || !query.variable().empty();
  replay.advance(log_, filter.end(), [&](const pb::AgeEvent& event) {
    // A relayed message is the commonest event and changes nothing that is shown, so skip it early.
    if (only_changes && event.input().has_relay()) {
      Effects effects{.discarded = true};
      replay.apply(event, effects);
      return filter.skip(replay.offset());
    }
    pb::LogEntry entry = narrate(replay, event, query, filter);
    return filter.offer(entry);
  });
  if (replay.offset() == filter.start()) {
    log_.damaged(fmt::format("event {} is missing", replay.offset() + 1));
  }
  reading_ = std::move(replay);
  return std::move(filter).finish();
}

inspect::Vocabulary History::vocabulary() const {
  inspect::Vocabulary words = age::vocabulary();
  words.add_variables(replay_to(log_.last_offset()).instance().catalog());
  return words;
}

pb::InstanceState History::state(const pb::StateQuery& query) const {
  const inspect::Extent kept = extent();
  const Replay replay = replay_to(kept.point(query.has_to(), query.to(), query.at()));
  const Moment moment(replay.instance());
  pb::InstanceState shown;
  shown.set_instance(log_.instance().text());
  shown.set_offset(replay.offset());
  shown.set_time(inspect::time_text(replay.time_us()));
  shown.set_oldest(kept.oldest);
  shown.set_newest(kept.newest);
  describe(moment, shown);
  if (query.has_from() || !query.since().empty()) {
    const Replay earlier = replay_to(kept.point(query.has_from(), query.from(), query.since()));
    compare(Moment(earlier.instance()), moment, *shown.mutable_changes());
  }
  return shown;
}

AgeState History::age_state() const { return replay_to(log_.last_offset()).instance().age_state(); }

std::string History::own_values(const sdl::Catalog& catalog) const {
  const Replay replay = replay_to(log_.last_offset());
  return convert_blob(replay.instance().age_state().values(), replay.instance().catalog(), catalog);
}

std::uint64_t History::verify(const pb::StoredStream& vault) const {
  std::vector<Checkpoint> checkpoints;
  log_.checkpoints([&](const Checkpoint& checkpoint) {
    checkpoints.push_back(checkpoint);
    return true;
  });
  const pb::AgeHead head = log_.head();
  if (checkpoints.back().offset != head.snapshot_offset()) {
    log_.damaged("its head does not name its last snapshot");
  }
  Replay replay = replay_to(checkpoints.front().offset);
  // The number of the vault's stream, and how many of its messages this log holds.
  std::pair<std::uint64_t, std::uint64_t> logged;
  for (const pb::AgeHead::Peer& peer : head.peers()) {
    if (peer.gateway().empty()) logged = {peer.stream(), peer.state().received().count()};
  }
  const auto compare_with = [&](const Checkpoint& checkpoint) {
    const Moment rebuilt(replay.instance());
    const Moment stored(log_.snapshot(checkpoint), rebuilt.catalog);
    if (stored.state.SerializeAsString() != rebuilt.state.SerializeAsString() ||
        checkpoint.row.event_check() != replay.position().check) {
      log_.damaged(fmt::format("its events do not lead to snapshot {}{}", checkpoint.offset,
                               first_difference(stored, rebuilt)));
    }
  };
  // All events are read in one scan, so that a running shard's pages are fetched ahead.
  auto next = checkpoints.begin() + 1;
  replay.advance(log_, UINT64_MAX, [&](const pb::AgeEvent& event) {
    if (event.has_source() && event.source().gateway().empty()) {
      logged = std::max(logged, {event.source().stream(), event.source().position().count()});
    }
    // The effects are not discarded, so that verifying runs all the code that live play does.
    Effects effects;
    replay.apply(event, effects);
    if (next != checkpoints.end() && next->offset == replay.offset()) compare_with(*next++);
    return true;
  });
  if (next != checkpoints.end()) {
    log_.damaged(fmt::format("event {} is missing", replay.offset() + 1));
  }
  if (vault.acknowledged().count() > 0 &&
      logged < std::pair(vault.number(), vault.acknowledged().count())) {
    log_.damaged(
        fmt::format("it ends with event {}, and the vault knows of later ones", replay.offset()));
  }
  return replay.offset() - checkpoints.front().offset;
}

void History::preview_rollback(std::uint64_t offset, pb::RolledBack& outcome) const {
  Replay now = replay_to(log_.last_offset());
  pb::AgeEvent event;
  pb::AgeEvent::Restore& rollback = *event.mutable_restore();
  if (offset != 0) rollback = now.instance().rollback_to(replay_to(offset).instance());
  describe_rollback(now.instance(), event, outcome);
}

bool History::find_rollback(std::uint64_t request, std::uint64_t& from,
                            pb::RolledBack& outcome) const {
  Replay replay = replay_to(std::max(from, log_.oldest().offset));
  bool found = false;
  replay.advance(log_, UINT64_MAX, [&](const pb::AgeEvent& event) {
    found = event.restore().asked().request() == request;
    if (!found) {
      Effects effects{.discarded = true};
      replay.apply(event, effects);
      return true;
    }
    const std::string& refusal = event.restore().refusal();
    if (!refusal.empty()) throw inspect::Refusal::not_found(refusal);
    describe_rollback(replay.instance(), event, outcome);
    outcome.set_offset(replay.offset());
    return false;
  });
  from = replay.offset();
  return found;
}

}  // namespace lattice::age
