#pragma once

#include <deque>
#include <functional>
#include <map>
#include <set>
#include <string>

#include "bus/stream.h"
#include "proto/session.pb.h"
#include "store/journal/rows.h"

namespace lattice::vault {

// The vault's end of its stream to an instance, in any view of its store. Empty if there is none.
pb::StoredStream stream_to(const journal::Rows& rows, const Uuid& instance);

// The vault's streams, to gateways and to instances, as rows of its store. A worker rebuilds its
// outboxes by replaying its log, but the vault never replays, so it stores them. Changes wait here
// until the Committer writes them, in the same batch as the event that caused them.
class StoredStreams {
 public:
  // Gives the answer to a read that a gateway once sent.
  using AnswerAgain =
      std::function<std::string(const std::string& gateway, const pb::VaultInput& read)>;

  struct Entry {
    bus::Stream stream;
    // The outbox's rows, each named by the number of its last message, and the next such row.
    std::deque<std::uint64_t> rows;
    pb::StoredMessages unwritten;
  };

  // Loads the streams of all gateways, and of the instances whose outbox is not empty.
  StoredStreams(const journal::Rows& rows, AnswerAgain answer_again);

  std::map<bus::Ends, Entry>& loaded() { return loaded_; }
  const std::map<bus::Ends, Entry>& loaded() const { return loaded_; }
  // Loads the stream if it has to. Null if there is none.
  bus::Stream* find(const bus::Ends& ends);
  // Replaces any stream between the same ends.
  bus::Stream& open(const bus::Ends& ends, std::uint64_t number);
  void forget(const bus::Ends& ends);
  // Takes the instances that have nothing under way out of memory. No change may be waiting.
  void unload_settled();

  // As Stream's methods of these names, which must not be called directly.
  Status receive(bus::Stream& stream, pb::Frame& frame);
  void consume(bus::Stream& stream, bus::Gate gate);
  // If there is a `read`, it is stored in place of `body`, its answer, which may be megabytes.
  void send(bus::Stream& stream, std::string body, std::uint64_t stamp, bus::Gate gate,
            std::string_view read = {});

  // Returns the rows that have changed since the last call.
  journal::Batch take_changes();

 private:
  bus::Stream& load(const bus::Ends& ends, const pb::StoredStream& stored);
  void erase_outbox(const bus::Ends& ends);

  const journal::Rows& rows_;
  const AnswerAgain answer_again_;
  std::map<bus::Ends, Entry> loaded_;
  std::set<bus::Ends> dirty_;
  journal::Batch erased_;
};

}  // namespace lattice::vault
