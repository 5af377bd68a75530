#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "base/status.h"
#include "proto/inspect.pb.h"
#include "uru/sdl/catalog.h"

namespace lattice::inspect {

// The range of offsets that a log keeps, and the way from a time to an offset.
struct Extent {
  std::uint64_t oldest = 0;
  std::uint64_t newest = 0;
  // Finds the last event at or before a time, which is never earlier than `oldest_time_us`.
  std::function<std::uint64_t(std::uint64_t time_us)> offset_at;
  std::uint64_t oldest_time_us = 0;

  // Reads a time. Throws Refusal for one that lies after both now and the newest event.
  std::uint64_t past_time(const std::string& text) const;
  // The offset that a query names, directly or by a time, or else the newest. Throws Refusal if the
  // log does not have it.
  std::uint64_t point(bool has_offset, std::uint64_t offset, const std::string& time) const;
};

// The words that a log's entries can have, for telling a slip from a filter that finds nothing.
struct Vocabulary {
  std::vector<std::string> classes;
  std::vector<std::string> variables;

  // Adds the members of the message's `oneof body` as classes.
  void add_kinds(const google::protobuf::Descriptor& message);
  void add_variables(const sdl::Catalog& catalog);
  // Fails, with a suggestion, if the query's class or variable is none of these.
  Status check(const pb::LogQuery& query) const;
};

// The number in a text like ki:10002, which names a player even if another has it as their name.
std::optional<std::uint32_t> marked_ki_number(std::string_view text);

// Gathers the page of a log that a query asks for.
class LogFilter {
 public:
  static constexpr std::uint32_t kMaxEvents = 10'000;
  static constexpr std::size_t kMaxBytes = 8 << 20;
  static constexpr int kMaxChanges = 1000;
  // A page ends after this long, so that a search with few matches still answers in time.
  static constexpr std::chrono::seconds kMaxWork{2};

  // Throws Refusal for a query with a bad limit or time.
  LogFilter(const pb::LogQuery& query, const Extent& extent);

  // The events to offer are those after `start()`, up to `end()`.
  std::uint64_t start() const { return start_; }
  std::uint64_t end() const { return end_; }
  // Whether the query's `player` is this one, or nobody is asked for.
  bool wants_player(std::uint32_t id, std::string_view name) const;

  // Call one of these for each event, in order. Both return whether the page has room for more. The
  // caller must check the query's `node` itself and, with `sent`, its `player`.
  bool offer(pb::LogEntry& entry);
  bool skip(std::uint64_t offset);
  pb::LogPage finish() &&;

 private:
  bool keep(pb::LogEntry& entry) const;

  const pb::LogQuery& query_;
  const std::string player_;
  const std::optional<std::uint32_t> marked_player_;
  const std::chrono::steady_clock::time_point deadline_;
  std::uint64_t start_;
  std::uint64_t end_;
  std::size_t bytes_ = 0;
  pb::LogPage page_;
};

}  // namespace lattice::inspect
