// Imports the age instances.

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "migrate/import/homes.h"
#include "migrate/import/phases.h"
#include "vault/rules/ages/age_state.h"
#include "vault/rules/nodes/graph.h"
#include "vault/rules/nodes/rights.h"

namespace lattice::migrate {
namespace {

using namespace vault;
using namespace vault::node_type;

class Instances {
 public:
  Instances(VaultWriter& writer, VaultGraph& graph, AgeValues& values, const std::set<Uuid>& listed)
      : writer_(writer), graph_(graph), values_(values), listed_(listed) {}

  // A row of 0 stands for an Age node that DIRTSAND has no server for.
  void add(const dirtsand::Server& server) {
    const std::string name = fmt::format("{} {}", server.age, server.id.text());
    const VaultGraph::Node* age = graph_.find(server.age_node, kAge);
    const VaultGraph::Node* info =
        age != nullptr ? skeleton_child(graph_, *age, kAgeInfo) : nullptr;
    const bool is_used = age != nullptr && !ages_.insert(age->id).second;
    if (info == nullptr || server.id.nil()) {
      return writer_.note(odd::kTreeless,
                          server.age_node == 0
                              ? name + " is temporary"
                              : fmt::format("{}: node {} is no whole age", name, server.age_node));
    }
    if (is_used || table::kInstances.has(writer_.rows(), server.id.bytes()) ||
        table::kInstanceByMcp.has(writer_.rows(), server.row)) {
      return writer_.note(odd::kDoubledInstance,
                          fmt::format("{}, with Age node {}", name, age->id));
    }
    pb::InstanceRow instance;
    instance.set_id(server.id.bytes());
    instance.set_age(server.age);
    instance.set_mcp(server.row);
    if (server.row == 0) {
      instance.set_mcp(static_cast<std::uint32_t>(writer_.step().next("mcp")));
      writer_.note(odd::kInstance, name + " has a tree, but no row among the servers");
    } else {
      ++writer_.counts.instances.imported;
    }
    take_skeleton(instance, *age, *info, server.sdl_node);
    classify(instance, *info, match_nodes(instance));
    table::kInstances.put(writer_.rows(), instance.id(), instance);
    table::kInstanceByMcp.put(writer_.rows(), instance.mcp(), instance.id());
    values_.reconcile(instance);
  }

  void add_unlisted() {
    for (const VaultGraph::Node& age : graph_.nodes()) {
      if (age.type != kAge || ages_.contains(age.id)) continue;
      const pb::Node node = table::kNodes.get(writer_.rows(), NodeId(age.id));
      add({0, Uuid::from_bytes(node.uuid_1()), node.string64_1(), age.id});
      writer_.advance();
    }
  }

  void finish() {
    pb::ShardRow shard = writer_.step().memory.shard;
    shard.set_city(city_.empty() ? table::kShardInstances.get(writer_.rows(), fold_case(kCity))
                                 : city_);
    writer_.step().put_shard(shard);
    if (last_number_ > table::kSequences.get(writer_.rows(), "age")) {
      table::kSequences.put(writer_.rows(), "age", last_number_);
    }
    if (assigned_ || first_neighborhood_.empty()) return;
    writer_.note(odd::kSetting,
                 fmt::format("no neighborhood is named for '{}', so new players get new ones; the "
                             "oldest is {}, so give that to --neighborhood-owner-name and "
                             "--neighborhood-name",
                             shard.settings().neighborhood_owner_name(), first_neighborhood_));
  }

 private:
  void take_skeleton(pb::InstanceRow& instance, const VaultGraph::Node& age,
                     const VaultGraph::Node& info, std::uint32_t sdl_node) {
    instance.set_age_node(age.id);
    instance.set_info_node(info.id);
    const VaultGraph::Node* values = skeleton_child(graph_, info, kSdl);
    instance.set_sdl_node(values != nullptr
                              ? values->id
                              : ensure_child(writer_, graph_, info,
                                             new_sdl_node(writer_.step(), instance.age()),
                                             graph_.find(sdl_node, kSdl)));
    instance.set_owners_node(
        ensure_child(writer_, graph_, info, folder_node(kPlayerList, folder::kOwners)));
    instance.set_visitors_node(
        ensure_child(writer_, graph_, info, folder_node(kPlayerList, folder::kVisitors)));
  }

  // The rules find an instance by its Age node's UUID, and the client its AgeInfo by the creator.
  // Returns the AgeInfo.
  pb::Node match_nodes(pb::InstanceRow& instance) {
    pb::Node age = table::kNodes.get(writer_.rows(), NodeId(instance.age_node()));
    if (!Uuid::from_bytes(age.uuid_2()).nil()) instance.set_parent(age.uuid_2());
    if (age.uuid_1() != instance.id()) {
      writer_.note(odd::kRepaired, fmt::format("Age node {} had the UUID {}", age.id(),
                                               Uuid::from_bytes(age.uuid_1()).text()));
      age.set_uuid_1(instance.id());
      replace_node(writer_.rows(), age);
    }
    pb::Node info = age_info_of(writer_.rows(), instance);
    if (info.creator_id() != age.id()) {
      writer_.note(odd::kRepaired,
                   fmt::format("AgeInfo {} had the creator {}", info.id(), info.creator_id()));
      info.set_creator_id(age.id());
      replace_node(writer_.rows(), info);
    }
    if (info.int32_2() == 0 && listed_.contains(Uuid::from_bytes(instance.id()))) {
      info.set_int32_2(1);
      replace_node(writer_.rows(), info);
    }
    return info;
  }

  void classify(pb::InstanceRow& instance, const VaultGraph::Node& place, const pb::Node& info) {
    const std::string age = fold_case(instance.age());
    if (!instance.parent().empty() && place.has_book &&
        !table::kChildInstances.has(writer_.rows(), instance.parent(), age)) {
      table::kChildInstances.put(writer_.rows(), instance.parent(), age, instance.id());
    }
    const VaultGraph::Node* list = graph_.find(instance.owners_node());
    const std::size_t owners = list != nullptr ? graph_.refs_of(*list).size() : 0;
    const bool is_public = info.int32_2() != 0;
    const bool is_neighborhood = is_instance_of(instance, kNeighborhood);
    // Members would lose their say over a neighborhood that became the shard's.
    const bool is_shards = is_neighborhood
                               ? owners == 0 && is_wanted(instance, is_public)
                               : is_wanted(instance, is_public) ||
                                     (is_public && owners == 0 && instance.parent().empty());
    if (is_shards) {
      instance.set_kind(pb::InstanceRow::SHARD);
      if (!table::kShardInstances.has(writer_.rows(), age)) {
        table::kShardInstances.put(writer_.rows(), age, instance.id());
      }
    } else if (is_neighborhood) {
      take_neighborhood(instance, info, owners);
    }
  }

  // Whether the list of public ages asks for this instance. An entry without a UUID asks for the
  // oldest public instance of its age.
  bool is_wanted(const pb::InstanceRow& instance, bool is_public) {
    const bool is_city = is_instance_of(instance, kCity);
    const bool is_first =
        is_public && !table::kShardInstances.has(writer_.rows(), fold_case(instance.age()));
    for (const pb::PublicAge& wanted : writer_.parts.configured.public_ages()) {
      if (wanted.instance() == instance.id() && is_city) city_ = instance.id();
      if (wanted.instance() == instance.id()) return true;
      if (wanted.instance().empty() && is_first && is_instance_of(instance, wanted.age())) {
        return true;
      }
    }
    return is_city && is_first;
  }

  void take_neighborhood(pb::InstanceRow& instance, const pb::Node& info, std::size_t owners) {
    const pb::VaultSettings& settings = writer_.parts.configured.settings();
    if (first_neighborhood_.empty()) {
      first_neighborhood_ = fmt::format("'{}' '{}'", info.string64_4(), info.string64_3());
    }
    if (info.string64_4() != settings.neighborhood_owner_name()) return;
    assigned_ = true;
    instance.set_kind(pb::InstanceRow::ASSIGNED_NEIGHBORHOOD);
    last_number_ = std::max<std::uint64_t>(last_number_, std::max(info.int32_1(), 0));
    if (info.int32_2() != 0 && owners < settings.neighborhood_size()) {
      table::kVacancies.put(writer_.rows(), NodeId(instance.age_node()), instance.id());
    }
  }

  VaultWriter& writer_;
  VaultGraph& graph_;
  AgeValues& values_;
  const std::set<Uuid>& listed_;
  // The Age nodes that have been imported or rejected.
  std::set<std::uint32_t> ages_;
  // The city instance that the list of public ages names, if the dump has it.
  std::string city_;
  std::string first_neighborhood_;
  bool assigned_ = false;
  std::uint64_t last_number_ = 0;
};

}  // namespace

void import_instances(VaultWriter& writer, VaultGraph& graph, AgeValues& values,
                      std::vector<dirtsand::Server> servers, const std::set<Uuid>& listed) {
  writer.begin("instances", servers.size());
  std::ranges::stable_sort(servers, {}, &dirtsand::Server::row);
  Instances instances(writer, graph, values, listed);
  for (const dirtsand::Server& server : servers) {
    instances.add(server);
    writer.advance();
  }
  instances.add_unlisted();
  instances.finish();
}

}  // namespace lattice::migrate
