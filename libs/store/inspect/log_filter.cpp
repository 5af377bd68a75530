#include "store/inspect/log_filter.h"

#include <algorithm>
#include <utility>

#include "base/clock.h"
#include "base/text.h"
#include "store/inspect/changes.h"
#include "store/inspect/refusal.h"
#include "store/inspect/times.h"

namespace lattice::inspect {
namespace {

constexpr std::uint32_t kDefaultLimit = 1000;

// `wanted` may be a name's start: doors matches doors[2].locked, and Female matches Female#10002.
bool is_named(std::string_view name, std::string_view wanted) {
  if (wanted.empty()) return true;
  return equals_ignoring_ascii_case(name.substr(0, wanted.size()), wanted) &&
         (name.size() == wanted.size() ||
          std::string_view("[.#").find(name[wanted.size()]) != std::string_view::npos);
}

bool names_variable(std::string_view path, std::string_view wanted) {
  return is_named(path, wanted) || is_named(path.substr(path.rfind('.') + 1), wanted);
}

}  // namespace

std::uint64_t Extent::past_time(const std::string& text) const {
  // The clock of whoever wrote the time may be a little ahead of this one.
  constexpr std::uint64_t kLeewayUs = 1'000'000;
  const std::uint64_t now_us = system_time_us();
  const std::uint64_t time_us = parse_time(text, now_us);
  // Events lie in the future if the clock has been set back.
  if (time_us <= std::max(now_us + kLeewayUs, oldest_time_us) || offset_at(time_us - 1) < newest) {
    return time_us;
  }
  throw Refusal::invalid("{} is in the future, since it is now {}; a time without a zone is UTC",
                         time_text(time_us), time_text(now_us));
}

std::uint64_t Extent::point(bool has_offset, std::uint64_t offset, const std::string& time) const {
  if (has_offset && !time.empty()) throw Refusal::invalid("give an offset or a time, not both");
  if (!time.empty()) {
    const std::uint64_t time_us = past_time(time);
    if (time_us >= oldest_time_us) return offset_at(time_us);
    throw Refusal::not_found("history before {} is not kept", time_text(oldest_time_us));
  }
  if (!has_offset) return newest;
  if (offset >= oldest && offset <= newest) return offset;
  throw Refusal::not_found("offset {} {}; the log has {} to {}", offset,
                           offset < oldest ? "is not kept" : "has not come yet", oldest, newest);
}

void Vocabulary::add_kinds(const google::protobuf::Descriptor& message) {
  const auto& body = *message.FindOneofByName("body");
  for (int at = 0; at < body.field_count(); ++at) classes.push_back(body.field(at)->name());
}

void Vocabulary::add_variables(const sdl::Catalog& catalog) {
  for (const auto& descriptor : catalog.descriptors()) {
    for (const auto* list : {&descriptor->simple, &descriptor->nested}) {
      for (const sdl::Variable& variable : *list) variables.push_back(as_utf8(variable.name));
    }
  }
}

Status Vocabulary::check(const pb::LogQuery& query) const {
  const auto find = [](const char* what, std::string_view word, const auto& known) {
    const auto is_word = [&](const auto& one) { return equals_ignoring_ascii_case(one, word); };
    if (word.empty() || std::ranges::any_of(known, is_word)) return Status();
    return Status::not_found("this log knows no {} \"{}\"{}", what, printable(word),
                             suggestion(word, known));
  };
  Status status = find("class or kind of event", query.class_(), classes);
  // Each step of a path such as doors[2].locked, or of "child 10002", is a word or a number.
  for (std::string_view part : split_at_any(query.variable(), ".[] ")) {
    if (status.ok() && !parse_decimal<std::uint32_t>(part)) {
      status = find("variable", part, variables);
    }
  }
  return status;
}

std::optional<std::uint32_t> marked_ki_number(std::string_view text) {
  if (!equals_ignoring_ascii_case(take_until(text, ':'), "ki")) return std::nullopt;
  return parse_decimal<std::uint32_t>(text);
}

LogFilter::LogFilter(const pb::LogQuery& query, const Extent& extent)
    : query_(query),
      player_(fold_case(query.player())),
      marked_player_(marked_ki_number(query.player())),
      deadline_(std::chrono::steady_clock::now() + kMaxWork),
      start_(std::max(extent.oldest, std::max<std::uint64_t>(query.from(), 1) - 1)),
      end_(query.has_to() ? std::min(query.to(), extent.newest) : extent.newest) {
  if (query.limit() > kMaxEvents) {
    throw Refusal::invalid("limit is at most {}", kMaxEvents);
  }
  const auto last_before = [&](std::uint64_t time_us) {
    return time_us > extent.oldest_time_us ? extent.offset_at(time_us - 1) : extent.oldest;
  };
  if (!query.since().empty()) {
    start_ = std::max(start_, last_before(extent.past_time(query.since())));
  }
  // An end that has not come yet leaves nothing out, and is where a follower stops showing events.
  if (!query.until().empty()) {
    end_ = std::min(end_, last_before(parse_time(query.until(), system_time_us()) + 1));
  }
  page_.set_oldest(extent.oldest);
  page_.set_newest(extent.newest);
  page_.set_next(start_ + 1);
}

bool LogFilter::wants_player(std::uint32_t id, std::string_view name) const {
  if (marked_player_) return id == *marked_player_;
  return player_.empty() || player_ == std::to_string(id) || player_ == fold_case(name);
}

bool LogFilter::keep(pb::LogEntry& entry) const {
  if (!query_.sent() && !wants_player(entry.player(), entry.player_name())) return false;
  if (query_.sent() && !player_.empty() && entry.sent().empty()) return false;
  const std::string& wanted = query_.class_();
  if (!wanted.empty() && !equals_ignoring_ascii_case(entry.class_(), wanted) &&
      !equals_ignoring_ascii_case(entry.kind(), wanted)) {
    return false;
  }
  const bool about_object = is_named(entry.object(), query_.object());
  Changes& changes = *entry.mutable_changes();
  const auto unwanted = [&](const pb::Change& change) {
    return !(about_object || is_named(change.object(), query_.object()) ||
             is_named(change.descriptor(), query_.object())) ||
           !names_variable(change.variable(), query_.variable());
  };
  changes.erase(std::remove_if(changes.begin(), changes.end(), unwanted), changes.end());
  return !changes.empty() || (about_object && query_.variable().empty() && !query_.changes());
}

bool LogFilter::offer(pb::LogEntry& entry) {
  const std::uint64_t offset = entry.offset();
  if (keep(entry)) {
    entry.set_changes_left_out(truncate(*entry.mutable_changes(), kMaxChanges));
    bytes_ += entry.ByteSizeLong();
    page_.add_events()->Swap(&entry);
  }
  return skip(offset) && bytes_ < kMaxBytes &&
         std::cmp_less(page_.events_size(), query_.limit() != 0 ? query_.limit() : kDefaultLimit);
}

bool LogFilter::skip(std::uint64_t offset) {
  constexpr std::uint64_t kEventsPerClockCheck = 64;
  page_.set_next(offset + 1);
  return offset < end_ &&
         (offset % kEventsPerClockCheck != 0 || std::chrono::steady_clock::now() < deadline_);
}

pb::LogPage LogFilter::finish() && {
  page_.set_more(page_.next() <= end_);
  return std::move(page_);
}

}  // namespace lattice::inspect
