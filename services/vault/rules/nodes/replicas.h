#pragma once

#include <map>
#include <string>

#include "uru/sdl/record.h"
#include "vault/rules/step.h"

// What each client holds of an instance's SDL node, and when it is told of a change. A client saves
// up to 250 ms late, each save carries all of its variables, and any fetch wipes what it has yet to
// save. See "Age SDL" in docs/architecture.md.
namespace lattice::vault {

// What an SDL blob means, whatever its flags and timestamps.
struct Contents {
  Contents() = default;
  // `values` may have been upgraded from a blob of an older `blob_version`.
  Contents(const sdl::Record& values, std::uint32_t blob_version);

  // A digest of each variable that is set, by path.
  std::map<std::string, std::string> digests;
  std::uint32_t version = 0;
};

// The caller's save of an SDL node.
struct Save {
  const sdl::Record& values;
  Contents contents;
  std::string revision;
  // The first and last of the replica's copies that the save may stem from. Set by changed_in().
  std::pair<int, int> sources{};
};

// The part of a save that its client changed. The rest is what it was last sent, and may be stale.
sdl::Record changed_in(const Step& step, NodeId node, const Contents& stored, Save& save);

// Schedules a notice for the node's holders. It waits until their own saves have had time to
// arrive. `save` is set if the caller's save is the cause.
void schedule_notices(Step& step, NodeId node, const Contents& before, const Contents& after,
                      const Save* save = nullptr);

// Records that the player changed the age's state in the game, and so may soon save the node.
void record_play(Step& step, PlayerId player, NodeId node, std::uint32_t version);
// Records that the caller is being sent the node.
void record_fetch(Step& step, NodeId node, std::uint32_t version);
// Records that the caller is between ages, where a fetch is harmless, so notices need not wait.
void record_link(Step& step);

void send_due_notices(Step& step);

}  // namespace lattice::vault
