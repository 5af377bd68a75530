#include "network.h"

#include <algorithm>
#include <set>

namespace lattice::simulation {
namespace {

using LinkId = std::uint64_t;

struct End {
  Process* process;
  std::string endpoint;
  bus::Network::Receiver receiver;
  // Only a bound end has one.
  std::function<pb::Envelope()> greeting;

  // The rest is for a connected end.
  std::multiset<std::string, std::less<>> topics;
  LinkId peer = 0;
  // Counts its connections. What the last one had under way is lost.
  std::uint64_t session = 0;
  Time last_inbound = 0;
  Time last_outbound = 0;
};

struct Cut {
  bool parts(const std::string& a, const std::string& b) const {
    return (a == one && (other.empty() || b == other)) ||
           (b == one && (other.empty() || a == other));
  }

  std::string one;
  std::string other;
  Time until;
};

}  // namespace

class Wires::Fabric {
 public:
  explicit Fabric(World& world) : world_(world) {}

  LinkId add(End end) {
    ends_.emplace(++last_id_, std::move(end));
    connect_soon();
    return last_id_;
  }

  void remove(LinkId id) {
    ends_.erase(id);
    for (auto& [other, end] : ends_) {
      if (end.peer == id) end.peer = 0;
    }
  }

  End& at(LinkId id) { return ends_.at(id); }

  void publish(LinkId from, std::string_view topic, const pb::Envelope& envelope) {
    End& sender = at(from);
    sender.process->on_call();
    const std::string bytes = envelope.SerializeAsString();
    world_.digest(bytes);
    if (sender.peer != 0) return carry(sender, sender.peer, sender.last_outbound, bytes);
    for (auto& [id, end] : ends_) {
      if (end.peer == from && end.topics.contains(topic)) {
        carry(sender, id, end.last_inbound, bytes);
      }
    }
  }

  void cut(const Cut& cut) {
    cuts_.push_back(cut);
    const bool breaks_links = world_.chance(60);
    for (auto& [id, end] : ends_) {
      if (breaks_links && end.peer != 0 &&
          cut.parts(end.process->name(), at(end.peer).process->name())) {
        end.peer = 0;
      }
    }
    world_.after(cut.until - world_.now(), [this] { connect_soon(); });
  }

  void storm(std::uint64_t percent, Time span) {
    storm_percent_ = percent;
    storm_until_ = world_.now() + span;
  }

  World& world() { return world_; }

 private:
  bool parted(const End& a, const End& b) const {
    return std::ranges::any_of(cuts_, [&](const Cut& cut) {
      return world_.now() < cut.until && cut.parts(a.process->name(), b.process->name());
    });
  }

  bool befalls(const std::string& mishap) {
    if (world_.now() >= storm_until_ || !world_.chance(storm_percent_)) return false;
    world_.count(mishap);
    return true;
  }

  void carry(const End& sender, LinkId to, Time& last_arrival, const std::string& bytes) {
    if (parted(sender, at(to))) return world_.count("message cut off");
    if (befalls("message dropped")) return;
    last_arrival = std::max(last_arrival, world_.now() + world_.between(kMs / 10, 3 * kMs));
    if (befalls("message delayed")) last_arrival += world_.below(20 * kMs);
    const Time delay = last_arrival - world_.now();
    if (befalls("message repeated")) deliver(to, delay + world_.below(kMaxLateness), bytes);
    deliver(to, delay + (befalls("message overtaken") ? world_.below(kMaxLateness) : 0), bytes);
  }

  void deliver(LinkId to, Time delay, const std::string& bytes) {
    at(to).process->post(delay, [this, to, session = at(to).session, bytes] {
      const auto end = ends_.find(to);
      pb::Envelope envelope;
      if (end != ends_.end() && end->second.session == session && envelope.ParseFromString(bytes)) {
        end->second.receiver(envelope);
      }
    });
  }

  void connect_soon() {
    for (const auto& [id, end] : ends_) {
      if (end.greeting || end.peer != 0) continue;
      world_.after(world_.between(kMs, 100 * kMs), [this, link = id] { connect(link); });
    }
  }

  void connect(LinkId id) {
    if (!ends_.contains(id) || at(id).peer != 0) return;
    End& end = at(id);
    for (const auto& [bound_id, bound] : ends_) {
      if (!bound.greeting || bound.endpoint != end.endpoint || parted(bound, end)) continue;
      end.peer = bound_id;
      ++end.session;
      end.last_inbound = world_.now() + kMs;
      deliver(id, kMs, bound.greeting().SerializeAsString());
    }
  }

  static constexpr Time kMaxLateness = 400 * kMs;

  World& world_;
  std::map<LinkId, End> ends_;
  LinkId last_id_ = 0;
  std::vector<Cut> cuts_;
  std::uint64_t storm_percent_ = 0;
  Time storm_until_ = 0;
};

namespace {

class Channel final : public bus::Channel {
 public:
  Channel(Wires::Fabric& fabric, End end) : fabric_(fabric), id_(fabric.add(std::move(end))) {}
  ~Channel() override { fabric_.remove(id_); }

  void publish(std::string_view topic, const pb::Envelope& envelope) override {
    fabric_.publish(id_, topic, envelope);
  }
  void subscribe(std::string_view topic) override { fabric_.at(id_).topics.emplace(topic); }
  void unsubscribe(std::string_view topic) override {
    auto& topics = fabric_.at(id_).topics;
    if (const auto found = topics.find(topic); found != topics.end()) topics.erase(found);
  }

 private:
  Wires::Fabric& fabric_;
  const LinkId id_;
};

class Network final : public bus::Network {
 public:
  Network(Wires::Fabric& fabric, Process& process) : fabric_(fabric), process_(process) {}

  std::unique_ptr<bus::Channel> bind(const std::string& endpoint, Receiver receiver,
                                     std::function<pb::Envelope()> greeting) override {
    return std::make_unique<Channel>(
        fabric_, End{&process_, endpoint, std::move(receiver), std::move(greeting)});
  }
  std::unique_ptr<bus::Channel> connect(const std::string& endpoint, Receiver receiver) override {
    return bind(endpoint, std::move(receiver), nullptr);
  }

 private:
  Wires::Fabric& fabric_;
  Process& process_;
};

}  // namespace

Wires::Wires(World& world) : fabric_(std::make_unique<Fabric>(world)) {}
Wires::~Wires() = default;

std::unique_ptr<bus::Network> Wires::network_of(Process& process) {
  return std::make_unique<Network>(*fabric_, process);
}

void Wires::cut(const std::string& one, const std::string& other, Time span) {
  fabric_->cut({one, other, fabric_->world().now() + span});
}

void Wires::storm(std::uint64_t percent, Time span) { fabric_->storm(percent, span); }

}  // namespace lattice::simulation
