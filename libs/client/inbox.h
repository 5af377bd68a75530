#pragma once

#include <deque>
#include <optional>
#include <utility>

#include "base/status.h"

namespace lattice::client {

// Messages that nobody has asked for yet, oldest first.
template <class Message>
using Inbox = std::deque<Message>;

inline constexpr std::size_t kMaxInboxMessages = std::size_t{1} << 20;

template <class Message>
void deliver(Inbox<Message>& inbox, Message message) {
  if (inbox.size() < kMaxInboxMessages) return inbox.push_back(std::move(message));
  throw Failure::over_limit("an inbox is full of unread messages");
}

// Takes out the first message that is `wanted`, calling `wait_for_more` until that returns false.
template <class Message, class Wanted, class Wait>
std::optional<Message> take_first(Inbox<Message>& inbox, const Wanted& wanted,
                                  const Wait& wait_for_more) {
  std::size_t seen = 0;
  do {
    for (; seen < inbox.size(); ++seen) {
      if (!wanted(inbox[seen])) continue;
      Message found = std::move(inbox[seen]);
      inbox.erase(inbox.begin() + seen);
      return found;
    }
  } while (wait_for_more());
  return std::nullopt;
}

}  // namespace lattice::client
