#include "vault/rules/nodes/replicas.h"

#include <algorithm>

#include "store/journal/checksum.h"
#include "uru/protocol/sizes.h"
#include "uru/sdl/paths.h"
#include "vault/rules/nodes/graph.h"

namespace lattice::vault {
namespace {

using Replica = pb::ReplicaRow;
using Copy = pb::ReplicaRow::Copy;
using Digests = std::map<std::string, std::string>;

constexpr std::uint64_t kMicrosPerMilli = 1000;
// A client saves within 250 ms and a frame. A change of the age's state reaches its scripts at
// once, and they may answer it with a change of the node, so every notice waits this long.
constexpr std::uint64_t kSaveDelayUs = 275 * kMicrosPerMilli;
// After a change of the client's own, a notice waits for two of its rounds of saving.
constexpr std::uint64_t kHoldUs = 500 * kMicrosPerMilli;
// A notice that echoes a save waits longer, since it causes a fetch if it crosses the next save.
constexpr std::uint64_t kEchoHoldUs = 1000 * kMicrosPerMilli;
// Saves closer than kRunGapUs form a run, whose notice waits until the next is kOverdueUs late.
constexpr std::uint64_t kRunGapUs = 2000 * kMicrosPerMilli;
constexpr std::uint64_t kOverdueUs = 750 * kMicrosPerMilli;
// Changes in the age put a notice off by at most this, so that scripts do come to see new values.
constexpr std::uint64_t kMaxPutOffUs = 1000 * kMicrosPerMilli;
constexpr int kMaxCopies = 4;

// Visits each variable that is set. Two may share a name, so the later one's path gets a number.
void for_each_set(const sdl::Record& values,
                  const std::function<void(const std::string& path, const std::string& digest,
                                           const sdl::Value& value)>& visit) {
  std::map<std::string, int> namesakes;
  sdl::for_each_leaf(
      values, [&](const std::string& path, const sdl::Variable& variable, const sdl::Value* value) {
        const int earlier = namesakes[path]++;
        if (value == nullptr) return;
        visit(earlier == 0 ? path : path + "#" + std::to_string(earlier),
              journal::key_part(journal::checksum(sdl::value_json(*value, variable))), *value);
      });
}

std::string digest_at(const Digests& digests, const std::string& path) {
  const auto found = digests.find(path);
  return found == digests.end() ? "" : found->second;
}

// What `held` has wherever it differs from `stored`.
Digests differences(const Digests& held, const Digests& stored) {
  Digests found;
  for (const auto& [path, digest] : held) {
    if (digest_at(stored, path) != digest) found.emplace(path, digest);
  }
  for (const auto& [path, digest] : stored)
    if (!held.contains(path)) found.emplace(path, "");
  return found;
}

Digests differences_of(const Copy& copy) {
  Digests found;
  for (const auto& variable : copy.differences()) found.emplace(variable.path(), variable.digest());
  return found;
}

void set_differences(Copy& copy, const Digests& found) {
  copy.clear_differences();
  for (const auto& [path, digest] : found) {
    Copy::Variable& variable = *copy.add_differences();
    variable.set_path(path);
    variable.set_digest(digest);
  }
}

// A session without a row holds the node as it is stored, in the descriptor version `version`.
Replica load_replica(const Step& step, SessionId session, NodeId node, std::uint32_t version) {
  Replica replica = table::kReplicas.get(step.rows, session, node);
  if (replica.copies().empty()) replica.add_copies()->set_version(version);
  return replica;
}

bool is_stale(const Replica& replica) {
  return std::ranges::any_of(replica.copies(), [&](const Copy& copy) {
    return !copy.replaced() && (!copy.differences().empty() || copy.version() < replica.version());
  });
}

std::uint64_t hold_after_save_us(const Replica& replica) {
  const std::uint64_t gap_us = replica.saved_us() - replica.saved_before_us();
  if (gap_us < kRunGapUs) return std::max(kEchoHoldUs, gap_us + kOverdueUs);
  return is_stale(replica) ? kHoldUs : kEchoHoldUs;
}

std::uint64_t due_us(const Replica& replica) {
  const std::uint64_t active_us = std::max(replica.played_us(), replica.saved_us());
  if (replica.linked_us() > std::max(active_us, replica.changed_us())) {
    return active_us + kSaveDelayUs;
  }
  const std::uint64_t latest_us = replica.owed_us() + kMaxPutOffUs;
  return std::max({std::min(replica.changed_us(), latest_us) + kSaveDelayUs,
                   std::min(replica.played_us(), latest_us) + kHoldUs,
                   replica.saved_us() + hold_after_save_us(replica)});
}

void store_replica(Step& step, SessionId session, NodeId node, Replica replica) {
  replica.set_due_us(replica.owed_us() != 0 ? due_us(replica) : 0);
  if (replica.due_us() != 0) step.memory.notices_due.emplace(replica.due_us(), session, node);
  table::kReplicas.put(step.rows, session, node, replica);
}

// The variables of a save that are changes, if it was made from `copy`.
std::set<const sdl::Value*> changes_from(const Copy& copy, const Contents& stored,
                                         const Save& save) {
  const Digests stale = differences_of(copy);
  std::set<const sdl::Value*> changed;
  for_each_set(save.values, [&](const auto& path, const auto& digest, const sdl::Value& value) {
    const std::string held = digest_at(stale.contains(path) ? stale : stored.digests, path);
    // A client that upgrades a blob fills each gap: with a default, or with a zero that is clean.
    const bool is_filler =
        held.empty() && save.contents.version > copy.version() &&
        (value.flags & (sdl::Value::kDirty | sdl::Value::kSameAsDefault)) != sdl::Value::kDirty;
    if (digest != held && !is_filler) changed.insert(&value);
  });
  return changed;
}

// The first and the last of the copies that a save is likeliest to have been made from: those from
// which it takes the fewest changes.
std::pair<int, int> likeliest_sources(const Step& step, const Replica& replica,
                                      const Contents& stored, const Save& save) {
  const pb::VaultInput::Crossing crossing = step.event.from_gateway().input().crossing();
  const bool has_crossed = crossing == pb::VaultInput::CROSSED;
  std::pair<int, int> found;
  std::optional<std::size_t> fewest;
  for (int index = 0; index < replica.copies_size(); ++index) {
    const Copy& copy = replica.copies(index);
    if (copy.replaced() && crossing == pb::VaultInput::NOT_CROSSED) continue;
    std::size_t count = changes_from(copy, stored, save).size();
    // Scripts seldom save without a change, so such a copy ranks last unless the save crossed.
    if (count == 0 && !has_crossed) count = SIZE_MAX;
    if (!fewest || count < *fewest) {
      found = {index, index};
      fewest = count;
    } else if (count == *fewest && !(has_crossed && !copy.replaced())) {
      found.second = index;
    }
  }
  return found;
}

// The part of `record` with the `kept` values. Nested arrays without one stay if `with_lengths`.
sdl::Record only(const sdl::Record& record, const std::set<const sdl::Value*>& kept,
                 bool with_lengths) {
  sdl::Record part(*record.descriptor);
  for (const sdl::Value& value : record.values) {
    if (kept.contains(&value)) part.values.push_back(value);
  }
  for (const sdl::Nested& nested : record.nested) {
    sdl::Nested inner{nested.index, nested.flags, nested.count, nested.notification};
    for (const sdl::Element& element : nested.elements) {
      sdl::Record held = only(element.record, kept, with_lengths);
      if (!held.empty()) inner.elements.push_back({element.index, std::move(held)});
    }
    if (with_lengths || !inner.elements.empty()) part.nested.push_back(std::move(inner));
  }
  return part;
}

// Updates each copy's differences after a change of the node. `changed` has the earlier values.
void follow_change(Replica& replica, const Digests& changed, const Contents& after) {
  replica.set_version(after.version);
  for (Copy& copy : *replica.mutable_copies()) {
    Digests stale = differences_of(copy);
    for (const auto& [path, earlier] : changed) {
      const auto held = stale.try_emplace(path, earlier).first;
      if (held->second == digest_at(after.digests, path)) stale.erase(held);
    }
    set_differences(copy, stale);
  }
}

// The client now holds its save, unless a fetch that the save has crossed replaces that.
void follow_save(Replica& replica, const Contents& after, const Save& save, std::uint64_t now_us) {
  auto& copies = *replica.mutable_copies();
  const auto [first, last] = save.sources;
  LATTICE_ASSERT(first <= last && last < copies.size());
  Copy saved;
  saved.set_version(save.contents.version);
  saved.set_replaced(copies[last].replaced());
  set_differences(saved, differences(save.contents.digests, after.digests));
  copies.erase(copies.begin(), copies.begin() + first);
  copies[0] = std::move(saved);
  replica.set_revision(save.revision);
  replica.set_saved_before_us(replica.saved_us());
  replica.set_saved_us(now_us);
}

}  // namespace

Contents::Contents(const sdl::Record& values, std::uint32_t blob_version) : version(blob_version) {
  for_each_set(values, [&](const auto& path, const auto& digest, const sdl::Value&) {
    digests.emplace(path, digest);
  });
}

sdl::Record changed_in(const Step& step, NodeId node, const Contents& stored, Save& save) {
  const Replica replica = load_replica(step, step.session().id(), node, stored.version);
  save.sources = likeliest_sources(step, replica, stored, save);
  const Copy& source = replica.copies(save.sources.second);
  return only(save.values, changes_from(source, stored, save), source.differences().empty());
}

void schedule_notices(Step& step, NodeId node, const Contents& before, const Contents& after,
                      const Save* save) {
  const Digests changed = differences(before.digests, after.digests);
  std::set<SessionId> holders;
  if (!changed.empty() || before.version != after.version) holders = step.memory.watchers.of(node);
  if (step.caller_listens) holders.insert(step.session().id());
  for (const SessionId session : holders) {
    Replica replica = load_replica(step, session, node, before.version);
    const bool is_saver = save != nullptr && session == step.session().id();
    follow_change(replica, changed, after);
    if (is_saver) follow_save(replica, after, *save, step.event.time_us());
    if (replica.owed_us() == 0) replica.set_owed_us(step.event.time_us());
    replica.set_changed_us(step.event.time_us());
    store_replica(step, session, node, std::move(replica));
  }
}

void record_play(Step& step, PlayerId player, NodeId node, std::uint32_t version) {
  const Session* session = step.sessions.playing(player);
  if (session == nullptr) return;
  Replica replica = load_replica(step, session->id(), node, version);
  replica.set_played_us(step.event.time_us());
  store_replica(step, session->id(), node, std::move(replica));
}

void record_fetch(Step& step, NodeId node, std::uint32_t version) {
  const std::uint64_t now_us = step.event.time_us();
  Replica replica = load_replica(step, step.session().id(), node, version);
  const bool answers_notice = now_us < replica.told_us() + protocol::kLongestRoundTripUs;
  // We have caused this fetch if we asked for it, or if our echo of one save crossed the next save.
  const bool was_asked_for =
      replica.told_to_fetch() || (answers_notice && replica.told_us() < replica.saved_us());
  // Most fetches end here, and so change no row and are not logged.
  if (!is_stale(replica) && !was_asked_for) return;
  for (Copy& copy : *replica.mutable_copies()) copy.set_replaced(true);
  replica.add_copies()->set_version(version);
  replica.clear_told_us();
  replica.clear_told_to_fetch();
  // This fetch covers the changes since that notice. Another could wipe unsaved changes.
  if (answers_notice) {
    replica.clear_owed_us();
    replica.clear_revision();
  }
  auto& copies = *replica.mutable_copies();
  if (copies.size() > kMaxCopies) copies.erase(copies.begin());
  store_replica(step, step.session().id(), node, std::move(replica));
}

void record_link(Step& step) {
  for (const NodeId node : table::kReplicas.ids(step.rows, SIZE_MAX, step.session().id())) {
    Replica replica = table::kReplicas.get(step.rows, step.session().id(), node);
    if (replica.owed_us() == 0) continue;
    replica.set_linked_us(step.event.time_us());
    store_replica(step, step.session().id(), node, std::move(replica));
  }
}

void send_due_notices(Step& step) {
  std::map<NodeId, std::set<SessionId>> to_fetch;
  auto& due = step.memory.notices_due;
  const std::uint64_t until_us =
      std::max(step.event.time_us(), step.event.notices_due().until_us());
  while (!due.empty() && std::get<0>(*due.begin()) <= until_us) {
    const auto [time_us, session, node] = due.extract(due.begin()).value();
    Replica replica = table::kReplicas.get(step.rows, session, node);
    if (replica.due_us() != time_us) continue;
    if (replica.revision().empty() || is_stale(replica)) {
      to_fetch[node].insert(session);
      replica.set_told_to_fetch(true);
    } else {
      step.notify({session}, change_notice(step, node, replica.revision()));
    }
    replica.clear_owed_us();
    replica.clear_revision();
    replica.set_told_us(step.event.time_us());
    store_replica(step, session, node, std::move(replica));
  }
  for (const auto& [node, sessions] : to_fetch) step.notify(sessions, change_notice(step, node));
}

}  // namespace lattice::vault
