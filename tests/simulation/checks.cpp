#include "checks.h"

#include <fmt/format.h>

#include <algorithm>

#include "age/host/instance_log.h"
#include "age/host/setups.h"
#include "age/inspect/history.h"
#include "age/rules/objects.h"
#include "uru/plasma/message.h"
#include "vault/inspect/history.h"
#include "vault/rules/ages/placement.h"
#include "vault/rules/tables.h"

namespace lattice::simulation {
namespace {

namespace table = vault::table;

struct Chat {
  std::uint32_t player;
  std::string text;
};

// An instance's whole log, replayed.
struct History {
  History(const journal::Rows& rows, const Uuid& id) {
    age::Instance instance(age::stored_catalogs(rows));
    age::InstanceLog(rows, id).events_after(
        {}, [&](journal::LogPosition, const pb::AgeEvent& event) {
          const bool from_member = instance.sender_of(event) != nullptr;
          if (from_member && event.input().has_state_request())
            arrivals[event.player()] = chats.size();
          if (from_member && event.input().has_relay()) add_chat(event);
          went_idle |= event.has_idle();
          age::Effects effects;
          instance.apply(event, effects).or_throw();
          return true;
        });
    state = instance.snapshot();
  }

  void add_chat(const pb::AgeEvent& event) {
    const auto bytes = plasma::unpack(age::payload_from(event.input().relay().payload()));
    const plasma::Creatable message = plasma::decode_creatable(*bytes).or_throw();
    chats.push_back({event.player(), message.get<plasma::KiMessage>()->text});
  }

  std::vector<std::string> texts(std::size_t from,
                                 const std::function<bool(const Chat&)>& wanted) const {
    std::vector<std::string> found;
    for (std::size_t index = from; index < chats.size(); ++index) {
      if (wanted(chats[index])) found.push_back(chats[index].text);
    }
    return found;
  }

  std::vector<Chat> chats;
  // How many chats came before each player's last arrival.
  std::map<std::uint32_t, std::size_t> arrivals;
  pb::AgeSnapshot state;
  bool went_idle = false;
};

class Checker {
 public:
  Checker(World& world, Shard& shard, const Record& record)
      : world_(world), shard_(shard), record_(record), vault_(*shard.vault().disk) {}

  void check_all() {
    require(vault::moves_under_way(vault_).empty(), "settling", "a move has not finished");
    // Both throw if the events do not lead to what is stored.
    vault::History(vault_).verify(0);
    for (const PlayerRecord& player : record_.players) check_player(player);
    for (std::size_t index = 0; index < kInstances; ++index) check_instance(index);
  }

 private:
  void require(bool holds, const std::string& check, const std::string& details) {
    if (!holds) world_.violate(check, details);
  }

  void check_player(const PlayerRecord& player) {
    require(!player.waiting, "settling", fmt::format("player {} still waits", player.id));
    const int points = table::kScores.get(vault_, player.score).points();
    require(player.points_acknowledged <= points && points <= player.points_sent, "vault effects",
            fmt::format("player {} has {} points, of {} sent and {} acknowledged", player.id,
                        points, player.points_sent, player.points_acknowledged));
    const std::uint32_t info = table::kPlayers.get(vault_, PlayerId(player.id)).info_node();
    require((table::kNodes.get(vault_, NodeId(info)).int32_1() != 0) == player.online,
            "online flag", fmt::format("that of player {} should be {}", player.id, player.online));
  }

  void check_instance(std::size_t index) {
    const InstanceRecord& instance = record_.instances.at(index);
    const pb::InstanceRow row = table::kInstances.get(vault_, instance.id.bytes());
    for (std::size_t worker = 0; worker < Shard::kWorkers; ++worker) {
      const Machine& machine = shard_.worker(worker);
      require(
          machine.name == row.worker() || !age::InstanceLog(*machine.disk, instance.id).exists(),
          "one owner", fmt::format("{} keeps a copy of instance {}", machine.name, index));
    }
    const Machine* owner = shard_.find(row.worker());
    const MemoryRows nothing;
    History history(owner != nullptr ? owner->disk->rows() : nothing, instance.id);
    if (owner != nullptr) age::History(owner->disk->rows(), instance.id).verify();
    if (history.went_idle) world_.count("instance unloaded");

    std::set<std::uint32_t> present;
    for (const Visit& visit : record_.visits) {
      if (visit.instance == index && visit.playing) present.insert(visit.player);
    }
    check_presence(history.state, present);

    Values values = values_in(history.state.age_state().values());
    const Values node = values_in(table::kNodes.get(vault_, NodeId(row.sdl_node())).blob_1());
    // An instance whose store was given up catches up when it is next entered.
    if (instance.losses == 0 || !present.empty()) {
      require(values == node, "convergence", shortfall(values, node) + shortfall(node, values));
    }
    const std::string dropped = shortfall(node, instance.ordered);
    require(dropped.empty(), "race", dropped);
    raise_to(values, node);
    for (const auto& state : history.state.states()) raise_to(values, values_in(state.blob()));
    const std::string lost = shortfall(values, instance.floor);
    require(lost.empty(), "lasting", fmt::format("in instance {}, {}", index, lost));

    for (const Visit& visit : record_.visits) {
      if (visit.instance != index) continue;
      check_delivery(visit, history);
      if (!visit.playing) continue;
      check_view(visit, values, present);
      require(visit.node == node, "replica",
              fmt::format("for player {}, {}{}", visit.player, shortfall(visit.node, node),
                          shortfall(node, visit.node)));
    }
  }

  void check_presence(const pb::AgeSnapshot& state, const std::set<std::uint32_t>& present) {
    std::set<std::uint32_t> members;
    for (const auto& member : state.members()) members.insert(member.player());
    require(members == present, "ghost",
            fmt::format("the members are [{}], not [{}]", fmt::join(members, " "),
                        fmt::join(present, " ")));
    require(std::cmp_equal(state.clones_size(), members.size()), "ghost", "an avatar is left");
    for (const auto& lock : state.locks()) {
      require(present.contains(lock.holder()), "ghost", "a lock is left");
    }
  }

  void check_delivery(const Visit& visit, History& history) {
    const std::string tag = fmt::format("{}.", visit.number);
    const auto logged =
        history.texts(0, [&](const Chat& chat) { return chat.text.starts_with(tag); });
    const bool whole = visit.playing || !record_.disconnects_excused;
    const bool is_start = std::ranges::mismatch(logged, visit.said).in1 == logged.end();
    // A newer join ends the older connection, with whatever that still has under way.
    const bool overtaken = std::ranges::any_of(record_.visits, [&](const Visit& other) {
      return other.number > visit.number && other.player == visit.player &&
             other.instance == visit.instance;
    });
    require(whole && !overtaken ? logged == visit.said : is_start, "delivery",
            fmt::format("[{}] was said, but [{}] logged", fmt::join(visit.said, " "),
                        fmt::join(logged, " ")));
    if (!whole) return;

    const auto due = history.texts(visit.playing ? history.arrivals[visit.player] : 0,
                                   [&](const Chat& chat) { return chat.player != visit.player; });
    const bool is_part = visit.heard.empty() || !std::ranges::search(due, visit.heard).empty();
    require(visit.playing ? due == visit.heard : is_part, "delivery",
            fmt::format("visit {} heard [{}] of [{}]", visit.number, fmt::join(visit.heard, " "),
                        fmt::join(due, " ")));
  }

  void check_view(const Visit& visit, Values values, std::set<std::uint32_t> others) {
    others.erase(visit.player);
    require(visit.others == others, "ghost",
            fmt::format("player {} sees the wrong company", visit.player));
    // A player's own changes are not sent back, unless one crossed another's just before.
    const auto own = std::ranges::find(record_.players, visit.player, &PlayerRecord::id);
    const std::string number = std::to_string(own - record_.players.begin());
    Values view = visit.view;
    const auto leave_out = [&](const std::string& name) {
      view.erase(name);
      values.erase(name);
    };
    leave_out("pushed" + number);
    if (!record_.is_calm) leave_out("told" + number);
    const std::string ahead = shortfall(values, view);
    const std::string behind = shortfall(view, values);
    require(ahead.empty() && behind.empty(), "divergence",
            fmt::format("for player {}, {}{}", visit.player, ahead, behind));
  }

  World& world_;
  Shard& shard_;
  const Record& record_;
  const journal::Rows& vault_;
};

}  // namespace

void check_owners(World& world, Shard& shard, const Record& record) {
  for (const InstanceRecord& instance : record.instances) {
    int owners = 0;
    for (std::size_t index = 0; index < Shard::kWorkers; ++index) {
      const Machine& worker = shard.worker(index);
      owners += static_cast<int>(!worker.lost && !worker.disk->get(age::keys::fence(instance.id)) &&
                                 age::InstanceLog(*worker.disk, instance.id).exists());
    }
    if (owners > 1) world.violate("one owner", "two workers have " + instance.id.text());
  }
}

void check_settled(World& world, Shard& shard, const Record& record) {
  try {
    Checker(world, shard, record).check_all();
  } catch (const Failure& failure) {
    world.violate("history", failure.what());
  }
}

}  // namespace lattice::simulation
