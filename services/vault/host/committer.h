#pragma once

#include <cstdint>
#include <string>

#include "base/clock.h"
#include "vault/host/authenticator.h"
#include "vault/host/stored_streams.h"
#include "vault/host/vault_log.h"
#include "vault/rules/vault.h"

namespace lattice::vault {

// The vault's rules on their store. This is where each request takes effect exactly once.
//
// Four things go into one atomic write: the event, its changes to the tables, the messages that it
// sends, and the new position of the stream that its request came from. So after a crash there are
// only two cases. Either none is stored, and the sender, who has had no acknowledgement, repeats
// the request. Or all are, a repeat is skipped by its position, and the answer is in the stored
// outbox.
//
// A loss of power can also take writes that were not synced. So an event that must last closes the
// gate: neither its messages, nor its acknowledgement, nor anything later leaves before the sync.
//
// Two kinds of event take a short cut. One that changes no table is not logged, since applying it
// twice does no harm: its stream's position goes into the next write. One that only records who is
// connected does not close the gate: a loss of power that takes it also ends those connections.
class Committer {
 public:
  Committer(journal::Store& store, std::string sealing_key, Clock clock);

  const Vault& rules() const { return rules_; }
  StoredStreams& streams() { return streams_; }
  const StoredStreams& streams() const { return streams_; }
  // A time later than any that it gave before, so that it can serve as a stamp or as a number.
  std::uint64_t now();
  pb::VaultEvent new_event() { return vault::new_event(now()); }

  // Commits the next message of a stream.
  void consume(bus::Stream& source);
  // Commits an event of the host's own making.
  void commit(const pb::VaultEvent& event);
  pb::AdminReply administer(pb::AdminRequest request);

  // The write of the last lasting event.
  bus::Gate gate() const { return gate_; }
  // Makes all so far safe from a crash, and starts the sync that gate() needs.
  void flush();
  // Starts syncing the events that nothing waits for, too.
  void sync_soon();
  void unload_settled_streams();
  // Erases some of the events that are before that time or beyond that size. False if none is.
  bool trim(std::uint64_t before_us, std::uint64_t max_bytes);

  std::uint64_t offset() const { return head_.newest().offset(); }
  std::uint64_t history_bytes() const { return head_.bytes(); }

 private:
  // What the rules have made of an event. Nothing of it is stored or sent yet.
  struct Outcome {
    journal::Transaction changes;
    Effects effects;
    // Whether the event goes into the log. Most that change no table do not.
    bool logged = false;
    // Whether it has closed the gate.
    bool lasting = false;
    // If its one effect is the answer to a read: that request, to store in place of the answer.
    std::string read;
  };

  pb::VaultEvent event_from(const bus::Stream& source);
  Outcome evaluate(const pb::VaultEvent& event);
  void store(const pb::VaultEvent& event, Outcome& outcome);
  void enqueue(Outcome& outcome, std::uint64_t stamp);
  void attach_outbox(pb::VaultOutput::Ticket& ticket);
  std::string answer_again(const std::string& gateway, const pb::VaultInput& read);
  void write(const journal::Batch& batch);

  journal::Store& store_;
  const Clock clock_;
  Vault rules_;
  Authenticator authenticator_;
  journal::WriteNumber written_;
  bus::Gate gate_ = 0;
  bus::Gate sync_requested_ = 0;
  pb::VaultLogHead head_;
  std::uint64_t offset_at_trim_ = head_.newest().offset();
  std::uint64_t offset_at_sync_ = offset_at_trim_;
  std::uint64_t last_time_us_ = head_.newest().time_us();
  // Last, since loading them may run the rules.
  StoredStreams streams_;
};

}  // namespace lattice::vault
