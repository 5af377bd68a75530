#include "migrate/import/importer.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/text.h"
#include "migrate/import/homes.h"
#include "migrate/import/phases.h"
#include "uru/protocol/sizes.h"
#include "uru/sdl/record.h"
#include "vault/rules/ages/age_state.h"
#include "vault/rules/nodes/graph.h"

namespace lattice::migrate {
namespace {

using namespace vault;
using dirtsand::Sequence;

// The names of the vault's sequences, in the order of Sequence::Of.
constexpr std::array<const char*, 4> kSequenceNames = {"node", "score", "mcp", "age"};

void set_offline(VaultWriter& writer, pb::Node& info) {
  if (info.int32_1() == 0) return;
  writer.note(odd::kOnline, fmt::format("{} '{}'", info.uint32_1(), info.istring64_1()));
  info.set_int32_1(0);
  info.set_string64_1("");
  info.set_uuid_1(Uuid().bytes());
}

void mend(VaultWriter& writer, const std::string& holder, std::string& blob) {
  std::string mended = sdl::mended(blob, writer.catalog());
  if (mended == blob) return;
  writer.note(odd::kMendedSdl,
              holder + " has a string without an end or a number that is not finite",
              std::exchange(blob, std::move(mended)));
}

void cut_texts(VaultWriter& writer, pb::Node& node) {
  const auto& reflection = *pb::Node::GetReflection();
  std::vector<const google::protobuf::FieldDescriptor*> fields;
  reflection.ListFields(node, &fields);
  for (const auto* field : fields) {
    if (field->type() != google::protobuf::FieldDescriptor::TYPE_STRING) continue;
    const std::string text = reflection.GetString(node, field);
    std::string kept = truncate_utf16(text, protocol::kMaxDescriptionUnits);
    if (kept == text) continue;
    writer.note(odd::kLongText,
                fmt::format("{} of node {} has more than {} characters", field->name(), node.id(),
                            protocol::kMaxDescriptionUnits),
                text);
    reflection.SetString(&node, field, std::move(kept));
  }
}

// Cuts a node to the size limit: its texts first, and its blobs only if that is not enough.
void limit_size(VaultWriter& writer, pb::Node& node) {
  // Clients repeat an age's description in messages whose lengths have 16 bits.
  if (node.type() == node_type::kAgeInfo) cut_texts(writer, node);
  if (!protocol::exceeds(node, protocol::kMaxNodeBytes)) return;
  if (node.blob_1().size() + node.blob_2().size() <= protocol::kMaxNodeBytes) {
    cut_texts(writer, node);
    if (!protocol::exceeds(node, protocol::kMaxNodeBytes)) return;
  }
  writer.note(odd::kHugeNode,
              fmt::format("{} has blobs of {} and {} bytes, and a node has at most {}", node.id(),
                          node.blob_1().size(), node.blob_2().size(), protocol::kMaxNodeBytes),
              node.blob_1() + node.blob_2());
  node.clear_blob_1();
  node.clear_blob_2();
  if (protocol::exceeds(node, protocol::kMaxNodeBytes)) cut_texts(writer, node);
}

// Writes table after table, each in the order of its keys, which spares the store much work.
void write_graph(VaultWriter& writer, VaultGraph& graph) {
  writer.begin("rights and references", graph.nodes().size() + 2 * graph.refs().size());
  for (const VaultGraph::Node& node : graph.nodes()) {
    pb::NodeAccessRow access;
    access.set_type(node.type);
    access.set_home(node.home);
    access.set_maker(node.maker);
    access.set_mailed(node.mailed);
    table::kNodeAccess.put(writer.rows(), NodeId(node.id), access);
    writer.advance();
  }
  std::vector<std::uint64_t> upwards;
  upwards.reserve(graph.refs().size());
  for (const VaultGraph::Ref& ref : graph.refs()) {
    if (ref.dropped) continue;
    pb::RefRow row;
    row.set_owner(ref.owner);
    row.set_seen(ref.seen);
    row.set_fixed(ref.fixed);
    table::kRefs.put(writer.rows(), NodeId(graph.parent(ref).id), NodeId(graph.child(ref).id), row);
    upwards.push_back(std::uint64_t{graph.child(ref).id} << 32 | graph.parent(ref).id);
    writer.advance();
  }
  writer.counts.references.imported = upwards.size();
  std::sort(upwards.begin(), upwards.end());
  for (const std::uint64_t pair : upwards) {
    table::kParents.put(writer.rows(), NodeId(static_cast<std::uint32_t>(pair >> 32)),
                        NodeId(static_cast<std::uint32_t>(pair)), {});
    writer.advance();
  }
}

void write_shard_nodes(VaultWriter& writer, ShardNodes nodes) {
  if (nodes.system == 0) {
    TreeBuilder tree(writer.step(), node_of_type(node_type::kSystem), Uuid().bytes());
    tree.add(tree.root(), folder_node(node_type::kFolder, folder::kGlobalInbox));
    nodes.system = tree.root().value();
    writer.note(odd::kRepaired, fmt::format("there was no System node; it is {}", nodes.system));
  }
  if (nodes.all_players == 0) {
    const pb::Node list = folder_node(node_type::kPlayerList, folder::kAllPlayers);
    nodes.all_players = insert_node(writer.step(), list, NodeId(nodes.system), PlayerId()).value();
    writer.note(odd::kRepaired,
                fmt::format("there was no list of all players; it is {}", nodes.all_players));
  }
  pb::ShardRow shard = writer.step().memory.shard;
  shard.set_system_node(nodes.system);
  shard.set_all_players_node(nodes.all_players);
  writer.step().put_shard(shard);
}

}  // namespace

struct Importer::State {
  explicit State(Parts parts) : writer(std::move(parts)) {}

  void add(pb::Node& node) {
    ++writer.counts.nodes.read;
    // The rules take the id 0 to mean no node.
    if (node.id() == 0) {
      return writer.note(odd::kDump, "a node has the id 0, and is left out",
                         node.SerializeAsString());
    }
    ++writer.counts.nodes.imported;
    if (node.type() == node_type::kPlayerInfo) set_offline(writer, node);
    if (node.type() == node_type::kSdl) {
      if (node.has_blob_1()) {
        mend(writer, fmt::format("node {}", node.id()), *node.mutable_blob_1());
      }
      check_sdl_node(writer, node);
    }
    limit_size(writer, node);
    raise(Sequence::kNodes, node.id());
    graph.add(node);
    put_node(writer.rows(), node);
    writer.advance(node.GetCachedSize());
  }
  void add(const dirtsand::Ref& ref) {
    ++writer.counts.references.read;
    graph.add(ref);
  }
  void add(dirtsand::Account& account) { accounts.push_back(std::move(account)); }
  void add(dirtsand::Player& player) { players.push_back(std::move(player)); }
  void add(dirtsand::GlobalState& state) {
    mend(writer, "the shard-wide state of " + state.age, state.blob);
    global_states.push_back(std::move(state));
  }
  void add(dirtsand::Score& score) {
    raise(Sequence::kScores, score.row);
    scores.push_back(std::move(score));
  }
  void add(dirtsand::Server& server) {
    raise(Sequence::kServers, server.row);
    servers.push_back(std::move(server));
  }
  // The number of a server that is gone must not pass to an instance, which would get its states.
  void add(const dirtsand::ObjectState& state) {
    ++writer.counts.object_states.read;
    raise(Sequence::kServers, state.server);
  }
  void add(const dirtsand::PublicInstance& instance) { listed.insert(instance.id); }
  void add(const Sequence& sequence) { raise(sequence.of, sequence.last); }

  void raise(Sequence::Of of, std::uint32_t used) { last[of] = std::max(last[of], used); }

  VaultWriter writer;
  VaultGraph graph;
  std::vector<dirtsand::Account> accounts;
  std::vector<dirtsand::Player> players;
  std::vector<dirtsand::Score> scores;
  std::vector<dirtsand::GlobalState> global_states;
  std::vector<dirtsand::Server> servers;
  std::set<Uuid> listed;
  std::array<std::uint32_t, kSequenceNames.size()> last = {kFirstNode - 1};
};

Importer::Importer(Parts parts) : state_(std::make_unique<State>(std::move(parts))) {}

Importer::~Importer() = default;

void Importer::add(dirtsand::Record&& record) {
  std::visit([this](auto& row) { state_->add(row); }, record);
}

void Importer::build() {
  State& state = *state_;
  VaultWriter& writer = state.writer;
  writer.counts.accounts.read = state.accounts.size();
  writer.counts.players.read = state.players.size();
  writer.counts.scores.read = state.scores.size();
  writer.counts.shard_values.read = state.global_states.size();
  writer.counts.instances.read = state.servers.size();
  for (std::size_t at = 0; at < kSequenceNames.size(); ++at) {
    table::kSequences.put(writer.rows(), kSequenceNames[at], state.last[at]);
  }

  writer.begin("checking the trees", 0);
  VaultGraph graph = std::move(state.graph);
  graph.connect(writer.parts.notify);
  const ShardNodes shard = assign_homes(graph, writer.parts.notify);
  report_oversized_trees(graph, writer.parts.notify);
  write_graph(writer, graph);
  write_shard_nodes(writer, shard);

  AgeValues values(writer, std::move(state.global_states));
  import_instances(writer, graph, values, std::move(state.servers), state.listed);
  import_people(writer, graph, std::move(state.accounts), std::move(state.players));
  import_scores(writer, graph, std::move(state.scores));
  writer.begin("", 0);
}

Uuid Importer::city() const { return Uuid::from_bytes(state_->writer.step().memory.shard.city()); }

std::optional<pb::InstanceRow> Importer::instance_of(std::uint32_t server) const {
  const journal::Rows& rows = state_->writer.rows();
  return table::kInstances.find(rows, table::kInstanceByMcp.get(rows, server));
}

std::string Importer::place(pb::InstanceRow instance, const pb::WorkerAddress& worker) {
  VaultWriter& writer = state_->writer;
  writer.advance();
  pb::WorkerRow row = table::kWorkers.get(writer.rows(), worker.name());
  *row.mutable_address() = worker;
  row.set_instances(row.instances() + 1);
  table::kWorkers.put(writer.rows(), worker.name(), row);
  instance.set_worker(worker.name());
  table::kInstances.put(writer.rows(), instance.id(), instance);
  table::kPlacements.put(writer.rows(), worker.name(), instance.id(), {});
  table::kUnopened.put(writer.rows(), instance.id(), {});
  return own_age_state(writer.step(), instance);
}

ImportCounts Importer::finish() {
  state_->writer.write();
  state_->writer.parts.store.sync();
  return state_->writer.counts;
}

}  // namespace lattice::migrate
