#pragma once

#include "base/status.h"
#include "uru/plasma/types.h"
#include "uru/sdl/record.h"

// Combining records. What a client sees of an age is
//
//   Record seen = defaults(descriptor);
//   overlay(seen, shard_wide);
//   overlay(seen, instance);
namespace lattice::sdl {

// Applies a change: its variables replace those of `into`, even if flagged as the default, and
// nested arrays take its length and merge element by element. Timestamps that it asks for are
// `now`. The result is fit to store, broadcast and send as initial state: each merged variable
// is dirty, because clients skip clean ones in avatar positions and drop them from vault saves.
// A first change is merged into Record(descriptor).
//
// If the versions differ, the result has the newer. Fails, leaving `into` as it was, if the
// names differ or the result would be too large.
Status merge(Record& into, const Record& change, plasma::UnifiedTime now);

// Like merge(), but variables keep their flags and timestamps.
Status overlay(Record& into, const Record& above);

// The record that a client makes for an empty vault node: each variable that has a default, as
// a clean placeholder.
Record defaults(const Descriptor& descriptor);

// Gives `record` a zero for each simple variable that only `earlier` holds. A client keeps the old
// value of one that is left out, and a variable without a default cannot be flagged as that.
void zero_missing(Record& record, const Record& earlier);

// Removes the placeholders from a record that came from a vault node. Nobody set them, so they must
// not hide shard-wide values.
void drop_placeholders(Record& record);

// Makes every variable dirty, since a client leaves a clean one out of its saves.
void mark_dirty(Record& record);

// Converts to the newest version of that name in `catalog`, which need not be the record's own.
// Variables that are new, or whose values cannot be converted, are absent from the result.
// Fails if the catalog has no such name, or only older versions.
Result<Record> upgrade(const Record& record, const Catalog& catalog);

}  // namespace lattice::sdl
