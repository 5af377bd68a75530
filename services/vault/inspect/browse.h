#pragma once

#include <memory>
#include <string>

#include "base/ids.h"
#include "proto/inspect.pb.h"
#include "proto/vault.pb.h"
#include "store/journal/store.h"
#include "uru/sdl/catalog.h"

// Answers from the vault's tables, now or as they were. All throw Refusal for what is not there.
namespace lattice::vault {

// A catalog that can read blobs of every age and version that the shard has had.
std::shared_ptr<const sdl::Catalog> published_catalog(const journal::Rows& rows);
// The same, for the blobs of an earlier time: a version that was edited since is as it was then.
std::shared_ptr<const sdl::Catalog> catalog_at(const journal::Rows& past, const journal::Rows& now);

pb::Listing list_accounts(const journal::Rows& rows, const pb::AccountQuery& query);
// The tables of a stopped shard still show who was online when it stopped.
pb::Listing list_players(const journal::Rows& rows, const pb::PlayerQuery& query, bool running);
pb::Listing list_instances(const journal::Rows& rows, const pb::InstanceQuery& query, bool running);
std::map<PlayerId, pb::SessionRow> online_players(const journal::Rows& rows);

// Finds an instance by its UUID or the start of that. An age's name will do if only one of its
// instances has players, or only one has been visited.
pb::InstanceRow find_instance(const journal::Rows& rows, const std::string& name);

// Finds the one player whom a KI number, ki:NUMBER or a name fits. It reads all players.
PlayerId find_player(const journal::Rows& rows, const std::string& text);
// Refuses a text that is one player's KI number and another's name.
void refuse_number_as_name(const journal::Rows& rows, const std::string& text);

// Refuses an age that has no descriptor.
void require_age(const sdl::Catalog& catalog, const std::string& age);
// Every variable of an age. `own` is the blob of an instance's values, if one is meant.
pb::Values list_values(const journal::Rows& rows, const std::string& age, const std::string& own);

// The instances of the change's age that have their own value of one of its variables.
std::vector<pb::Values::Hiding> hiding_instances(const journal::Rows& rows,
                                                 const pb::ValuesChange& change);

// Whether the instance's SDL node holds exactly the values `own`. True if they cannot be compared.
bool node_holds(const journal::Rows& rows, const pb::InstanceRow& instance, const std::string& own);

// `catalog` is only called for an SDL node.
pb::NodeView view_node(const journal::Rows& rows, const pb::NodeQuery& query,
                       const std::function<std::shared_ptr<const sdl::Catalog>()>& catalog);
pb::AdminRequest::RestoreNode restoration(const journal::Rows& past, const journal::Rows& now,
                                          const pb::NodeRestore& wanted);

}  // namespace lattice::vault
