#include "base/text.h"
#include "vault/rules/nodes/nodes.h"

namespace lattice::vault {
namespace {

constexpr int kMaxFound = 512;
constexpr std::size_t kMaxCandidates = 4096;
constexpr std::size_t kMaxCandidateBytes = std::size_t{16} << 20;
// Longer values share a term, and are told apart when the candidates are compared.
constexpr std::size_t kMaxTermBytes = 64;

pb::Node folded(pb::Node node) {
  if (node.has_istring64_1()) node.set_istring64_1(fold_case(node.istring64_1()));
  if (node.has_istring64_2()) node.set_istring64_2(fold_case(node.istring64_2()));
  return node;
}

// A node has all of a template's fields if laying them over it changes nothing.
bool matches(pb::Node node, const pb::Node& wanted) {
  const std::string before = node.SerializeAsString();
  node.MergeFrom(wanted);
  return node.SerializeAsString() == before;
}

}  // namespace

std::vector<std::string> search_terms(const pb::Node& node) {
  std::vector<std::string> terms;
  const auto add = [&](bool present, int field, const std::string& value) {
    if (present) terms.push_back(static_cast<char>(field) + value.substr(0, kMaxTermBytes));
  };
  const auto number = [](std::uint32_t value) { return journal::key_part(value); };
  using pb::Node;
  add(node.has_uuid_1(), Node::kUuid1FieldNumber, node.uuid_1());
  add(node.has_uint32_1(), Node::kUint321FieldNumber, number(node.uint32_1()));
  add(node.has_istring64_1(), Node::kIstring641FieldNumber, fold_case(node.istring64_1()));
  add(node.has_creator_id(), Node::kCreatorIdFieldNumber, number(node.creator_id()));
  add(node.has_string64_2(), Node::kString642FieldNumber, node.string64_2());
  add(node.has_string64_1(), Node::kString641FieldNumber, node.string64_1());
  add(node.has_int32_1(), Node::kInt321FieldNumber, number(node.int32_1()));
  add(node.has_type(), Node::kTypeFieldNumber, number(node.type()));
  return terms;
}

pb::NetError find_nodes(Step& step, const auth::NodeRequest& request, auth::FindNodesReply& reply) {
  const pb::Node& wanted = request.node();
  std::vector<NodeId> candidates;
  const std::vector<std::string> terms = search_terms(wanted);
  if (wanted.has_id()) {
    candidates.emplace_back(wanted.id());
  } else if (terms.empty()) {
    return pb::NET_SERVICE_FORBIDDEN;
  } else if (wanted.has_type()) {
    candidates =
        table::kNodesByTerm.ids(step.rows, kMaxCandidates + 1, terms.front(), wanted.type());
  } else {
    candidates = table::kNodesByTerm.ids(step.rows, kMaxCandidates + 1, terms.front());
  }

  const pb::Node pattern = folded(wanted);
  std::size_t looked_at = 0;
  std::size_t bytes = 0;
  for (const NodeId id : candidates) {
    // The search is refused, since a client would take a partial answer for the whole.
    if (++looked_at > kMaxCandidates || bytes > kMaxCandidateBytes) {
      step.note("a search by player {} is refused: it looks at over {} nodes or {} bytes",
                step.player(), kMaxCandidates, kMaxCandidateBytes);
      return pb::NET_SERVICE_FORBIDDEN;
    }
    const auto node = table::kNodes.find(step.rows, id);
    if (!node) continue;
    bytes += node->ByteSizeLong() + pattern.ByteSizeLong();
    if (matches(folded(*node), pattern)) reply.add_node_ids(id.value());
    if (reply.node_ids_size() == kMaxFound) break;
  }
  return pb::NET_SUCCESS;
}

}  // namespace lattice::vault
