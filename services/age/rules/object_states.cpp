#include "age/rules/object_states.h"

#include <algorithm>

#include "base/assert.h"
#include "base/text.h"
#include "uru/sdl/edits.h"
#include "uru/sdl/merge.h"

namespace lattice::age {
namespace {

std::size_t weight(const ObjectState& state) { return state.object().size() + state.blob().size(); }

}  // namespace

void ObjectStates::put(const ObjectState& state) {
  Entry& entry = entries_[{object_from(state.object()), state.descriptor_name()}];
  bytes_ += weight(state) - weight(entry.state);
  entry = {state};
}

void ObjectStates::save(pb::AgeSnapshot& snapshot) const {
  for (const auto& [key, entry] : entries_) *snapshot.add_states() = entry.state;
}

Result<const ObjectState*> ObjectStates::merge(const Change& change, const sdl::Catalog& catalog,
                                               plasma::UnifiedTime now) {
  const auto [found, is_new] =
      entries_.try_emplace({change.object, ascii_lower(change.record.descriptor->name)});
  auto& [state, record, readable] = found->second;
  const auto refuse = [&, found = found, is_new = is_new](Status status) {
    found->second.record.reset();
    if (is_new) entries_.erase(found);
    return status;
  };
  const bool is_clone = change.object.is_clone();
  const std::size_t max_states = kMaxStates - (is_clone ? 0 : kStatesForClones);
  const std::size_t max_bytes = kMaxBytes - (is_clone ? 0 : kBytesForClones);
  if (is_new && entries_.size() > max_states) {
    return refuse(Status::over_limit("an instance holds at most {} states", max_states));
  }
  LATTICE_ASSERT(weight(state) <= bytes_);
  const std::size_t others = bytes_ - weight(state);
  if (is_new) {
    state.set_object(wire::encode(change.object));
    state.set_descriptor_name(found->first.second);
  }
  if (!record) record = newest_record(state.blob(), *catalog.latest(found->first.second), catalog);
  if (Status status = sdl::merge(*record, change.record, now); !status.ok()) return refuse(status);
  std::string blob = sdl::encode(*record);
  if (others + state.object().size() + blob.size() > std::max(max_bytes, bytes_)) {
    return refuse(Status::over_limit("an instance holds at most {} bytes of state", max_bytes));
  }

  if (change.lasting) {
    state.clear_lasting_blob();
  } else if (state.lasting()) {
    state.set_lasting_blob(state.blob());
  }
  state.set_blob(std::move(blob));
  state.set_lasting(change.lasting);
  state.set_avatar_of(change.avatar_of.value());
  bytes_ = others + weight(state);
  return &state;
}

const ObjectState* ObjectStates::find(const plasma::Uoid& object,
                                      const std::string& descriptor) const {
  const auto found = entries_.find({object, descriptor});
  return found == entries_.end() ? nullptr : &found->second.state;
}

void ObjectStates::for_each(const sdl::Catalog& catalog, const Visitor& visit) const {
  for (const auto& [key, entry] : entries_) {
    if (!entry.readable) entry.readable = sdl::decode(entry.state.blob(), catalog).ok();
    if (entry.readable) visit(key.first, entry.state);
  }
}

void ObjectStates::erase_if(const Predicate& unwanted) {
  std::erase_if(entries_, [&](const auto& row) {
    const bool goes = unwanted(row.first.first, row.second.state);
    if (goes) bytes_ -= weight(row.second.state);
    return goes;
  });
  LATTICE_ASSERT(!entries_.empty() || bytes_ == 0);
}

void ObjectStates::end_temporary(const Predicate& chosen) {
  for (auto& [key, entry] : entries_) {
    ObjectState& state = entry.state;
    if (state.lasting_blob().empty() || !chosen(key.first, state)) continue;
    bytes_ += state.lasting_blob().size() - state.blob().size();
    state.set_blob(std::exchange(*state.mutable_lasting_blob(), ""));
    state.set_lasting(true);
    state.clear_avatar_of();
    entry = {std::move(state)};
  }
  erase_if([&](const plasma::Uoid& object, const ObjectState& state) {
    return !state.lasting() && chosen(object, state);
  });
}

void ObjectStates::convert(const sdl::Catalog& from, const sdl::Catalog& to, Orphan orphan) {
  for (auto& [key, entry] : entries_) {
    if (bytes_ > kMaxBytes) orphan = Orphan::kKeep;
    bytes_ -= weight(entry.state);
    entry.state.set_blob(convert_blob(entry.state.blob(), from, to, orphan));
    entry.state.set_lasting_blob(convert_blob(entry.state.lasting_blob(), from, to, orphan));
    entry = {std::move(entry.state)};
    bytes_ += weight(entry.state);
  }
}

sdl::Record newest_record(const std::string& blob, const sdl::Descriptor& newest,
                          const sdl::Catalog& catalog) {
  if (const auto stored = sdl::decode(blob, catalog); stored.ok()) {
    auto upgraded = sdl::upgrade(*stored, catalog);
    if (upgraded.ok() && upgraded->descriptor == &newest) return std::move(*upgraded);
  }
  return sdl::Record(newest);
}

std::string convert_blob(const std::string& blob, const sdl::Catalog& from, const sdl::Catalog& to,
                         Orphan orphan) {
  if (const auto unpinned = sdl::unpin(blob, to)) return convert_blob(*unpinned, to, to);
  for (const sdl::Catalog* reader : {&from, &to}) {
    const auto record = sdl::decode(blob, *reader);
    if (!record.ok()) continue;
    // Going back to an older version would lose the newer variables for good.
    const sdl::Descriptor* newest = to.latest(record->descriptor->name);
    if (newest == nullptr || newest->version < record->descriptor->version) {
      return orphan == Orphan::kPin ? sdl::pin(blob, sdl::definition(*record->descriptor)) : blob;
    }
    const auto upgraded = sdl::upgrade(*record, to);
    return upgraded.ok() ? sdl::encode(*upgraded) : blob;
  }
  return blob;
}

}  // namespace lattice::age
