#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/status.h"
#include "proto/vault.pb.h"
#include "store/journal/rows.h"
#include "vault/rules/effects.h"

namespace lattice::vault {

struct Memory;
class Step;

// The vault as a state machine. Its state is the rows whose keys start with "t/". What it keeps
// in memory is derived from them, and grows only with the players who are online.
class Vault {
 public:
  // `stored` must outlive the vault.
  explicit Vault(const journal::Rows& stored);
  ~Vault();

  // `changes` is a fresh transaction over the stored rows. If it has changes afterwards, the
  // caller must write them before the next call, and log the event with them. If it has none, the
  // event has left no trace. The first event must be Configured.
  void apply(const pb::VaultEvent& event, journal::Transaction& changes, Effects& effects);

  // The name of the worker that the instance is placed on.
  std::optional<std::string> worker_of(const Uuid& instance) const;
  // Every worker that was ever up, by name.
  std::vector<pb::WorkerRow> workers() const;
  // The addresses of the workers that gateways should connect to.
  std::vector<pb::WorkerAddress> directory() const;
  // Fails, with advice for the operator, if the worker must not join the shard.
  Status check_worker(const pb::WorkerAddress& address) const;
  std::vector<pb::MoveRow> moves() const;
  std::size_t logins() const;
  // When the host should apply the next NoticesDue event, if any notice is held back.
  std::optional<std::uint64_t> next_notice_us() const;

 private:
  const journal::Rows& stored_;
  std::unique_ptr<Memory> memory_;
};

// Whether a request changes nothing but the caller's replica. Unless it did change that, the
// request is not logged, and may be answered by applying it again.
bool is_read(const pb::auth::Request& request);

// Whether the effects of an event with these changes may be sent before it is synced. Such an event
// only records who is connected, where, and with which replica. A power loss that takes it also
// closes those connections, and no session can then be resumed as someone else.
bool needs_no_sync(const pb::VaultEvent& event, const journal::Batch& changes);

// Carries out an auth request, and sends its reply if it has one.
void answer(Step& step, const pb::auth::Request& request);

}  // namespace lattice::vault
