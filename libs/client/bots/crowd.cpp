#include "client/bots/crowd.h"

#include <fmt/core.h>
#include <sys/epoll.h>

#include <array>

#include "base/text.h"

namespace lattice::bots {
namespace {

using namespace std::chrono_literals;
using plasma::NetHeader;
using std::chrono::steady_clock;

constexpr Duration kPingInterval = 15s;
constexpr Duration kUpkeepInterval = 100ms;
constexpr Duration kQuoteInterval = 2s;
constexpr std::uint64_t kDropsNarrated = 5;
constexpr int kEventsAtOnce = 256;

// The shard relays these two header fields untouched, so they carry the message's number and the
// time of its sending.
constexpr std::uint32_t kTracked = NetHeader::kHasContext | NetHeader::kHasTransaction;

// The time wraps every 71 minutes, which does no harm to differences.
std::uint32_t now_us() {
  const auto now = std::chrono::duration_cast<Duration>(steady_clock::now().time_since_epoch());
  return static_cast<std::uint32_t>(now.count());
}

template <class Request, class Reply>
void send_ping(client::Connection<Request, Reply>& connection) {
  Request request;
  request.mutable_ping();
  connection.send(request);
}

}  // namespace

Crowd::Crowd(Narrator narrate)
    : narrate_(std::move(narrate)), epoll_(epoll_create1(EPOLL_CLOEXEC)) {
  if (!epoll_.valid()) system_error("create an epoll set").or_throw();
}

void Crowd::add(client::Explorer explorer, Behavior behavior, std::size_t instance) {
  // An event holds the bot's index, then a bit that is set for the game connection.
  const auto watch = [&](auto& connection, bool game) {
    connection.never_wait_to_send();
    epoll_event event{EPOLLIN, {.u64 = bots_.size() << 1 | game}};
    if (epoll_ctl(epoll_.get(), EPOLL_CTL_ADD, connection.descriptor(), &event) != 0) {
      system_error("watch the connection of " + explorer.name()).or_throw();
    }
  };
  watch(explorer.auth(), false);
  watch(explorer.game(), true);
  // The pings are spread out, since thousands at once would hold up what is measured.
  constexpr auto kUpkeeps = kPingInterval / kUpkeepInterval;
  const Duration first_ping = kPingInterval - kUpkeepInterval * (std::ssize(bots_) % kUpkeeps);
  bots_.push_back({std::move(explorer), std::move(behavior), instance, client::after(first_ping)});
  ++members_[instance];
  instances_[bots_.back().explorer.id().value()] = instance;
}

void Crowd::take_turn() {
  Bot& bot = bots_[turn_++ % bots_.size()];
  if (!bot.connected) return;
  if (bot.explorer.game().backlog() > 0) {
    ++counts_.held_back;
    return;
  }
  plasma::NetBody body = bot.behavior.next();
  bot.explorer.game().post(std::move(body),
                           {.flags = kTracked, .context = ++bot.sent, .transaction = now_us()});
  ++counts_.sent;
  deliveries_due_ += members_[bot.instance] - 1;
}

void Crowd::listen(Duration wait_at_most) {
  const auto wait = std::chrono::ceil<std::chrono::milliseconds>(
      std::clamp(wait_at_most, Duration::zero(), kUpkeepInterval));
  std::array<epoll_event, kEventsAtOnce> events;
  const int ready =
      epoll_wait(epoll_.get(), events.data(), kEventsAtOnce, static_cast<int>(wait.count()));
  for (int i = 0; i < ready; ++i) serve(bots_[events[i].data.u64 >> 1], events[i].data.u64 & 1);
  keep_alive();
}

void Crowd::serve(Bot& bot, bool game) {
  if (!bot.connected) return;
  client::Explorer& explorer = bot.explorer;
  if (game) {
    explorer.game().poll();
    client::Inbox<plasma::NetMessage>& messages = explorer.game().messages();
    for (const plasma::NetMessage& message : messages) hear(bot, message);
    messages.clear();
    explorer.game().inbox().clear();
  } else {
    explorer.auth().poll();
    explorer.auth().inbox().clear();
  }
  if (explorer.auth().closed() || explorer.game().closed()) drop(bot);
}

void Crowd::hear(Bot& bot, const plasma::NetMessage& message) {
  const NetHeader& header = message.header;
  if ((header.flags & kTracked) != kTracked || header.player == bot.explorer.id().value()) return;
  // A message from another instance counts as a duplicate, so that it cannot hide a lost one.
  const auto origin = instances_.find(header.player);
  const bool strayed = origin == instances_.end() || origin->second != bot.instance;
  const Sequence::Arrival arrival =
      strayed ? Sequence::Arrival::kDuplicate : bot.heard[header.player].note(header.context);
  if (arrival == Sequence::Arrival::kDuplicate) {
    ++counts_.duplicated;
    return;
  }
  if (arrival == Sequence::Arrival::kLate) ++counts_.out_of_order;
  ++counts_.delivered;
  delays_.add(Duration(now_us() - header.transaction));
  overhear_chat(bot, message);
}

void Crowd::overhear_chat(const Bot& bot, const plasma::NetMessage& message) {
  if (steady_clock::now() < next_quote_) return;
  const plasma::Creatable payload = client::payload_of(message);
  const auto* chat = payload.get<plasma::KiMessage>();
  if (chat == nullptr) return;
  next_quote_ = client::after(kQuoteInterval);
  narrate_(fmt::format("{} hears {}: \"{}\"", bot.explorer.name(), printable(chat->player_name),
                       printable(chat->text)));
}

void Crowd::keep_alive() {
  const client::Deadline now = steady_clock::now();
  if (now < next_upkeep_) return;
  next_upkeep_ = now + kUpkeepInterval;
  for (Bot& bot : bots_) {
    if (bot.connected && bot.explorer.game().backlog() > 0) serve(bot, true);
    if (!bot.connected || now < bot.next_ping) continue;
    bot.next_ping = now + kPingInterval;
    send_ping(bot.explorer.auth());
    send_ping(bot.explorer.game());
  }
}

void Crowd::drop(Bot& bot) {
  bot.connected = false;
  bot.explorer.leave();
  bot.explorer.auth().close();
  --members_[bot.instance];
  if (++counts_.disconnected > kDropsNarrated) return;
  narrate_(bot.explorer.name() + " was disconnected.");
}

Report Crowd::report() const {
  Report report = counts_;
  report.bots = bots_.size();
  report.lost = all_delivered() ? 0 : deliveries_due_ - counts_.delivered;
  report.delay_p50 = delays_.percentile(0.5);
  report.delay_p99 = delays_.percentile(0.99);
  report.delay_max = delays_.max();
  return report;
}

}  // namespace lattice::bots
