#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "base/ids.h"
#include "proto/node.pb.h"
#include "store/inspect/changes.h"

// The vault's rows, as operators see them. No account's id is among what they show.
namespace lattice::vault {

// Pairs of a field's name and its value as JSON.
using Fields = std::vector<std::pair<std::string, std::string>>;

// The fields that are set. A UUID is shown as text, and other bytes by their size and checksum.
Fields fields_of(const google::protobuf::Message& message);
Fields node_fields(pb::Node node, bool show_chat);
std::string json_object(const Fields& fields);

std::string node_type_name(std::uint32_t type);
std::string node_title(const pb::Node& node);

struct RowChange {
  std::string_view key;
  std::optional<std::string> before;
  std::optional<std::string> after;
};
// False for the rows of indexes and sessions, for which add_row_changes() adds nothing.
bool is_shown(std::string_view key);
void add_row_changes(inspect::Changes& changes, const RowChange& row, const sdl::Catalog& catalog,
                     bool show_chat);
// The words in the variables that add_row_changes() gives, apart from those of SDL descriptors.
std::vector<std::string> shown_fields();
// Whether the row is this node, or a reference from or to it.
bool concerns_node(std::string_view key, NodeId node);

}  // namespace lattice::vault
