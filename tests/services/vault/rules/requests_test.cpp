#include <set>

#include "services/vault/rules/fixture.h"
#include "vault/rules/admin/admin.h"
#include "vault/rules/tables.h"

namespace lattice::vault {
namespace {

// The names of the kinds of request for which `holds` is true.
template <class Request>
std::set<std::string> kinds_where(const auto& holds) {
  std::set<std::string> names;
  const auto& body = *Request::descriptor()->FindOneofByName("body");
  for (int index = 0; index < body.field_count(); ++index) {
    const std::string name = body.field(index)->name();
    if (holds(parsed<Request>(name + " {}"))) names.insert(name);
  }
  return names;
}

TEST(RequestTables, OnlyQueriesAreReads) {
  EXPECT_THAT(kinds_where<pb::auth::Request>(is_read),
              ::testing::UnorderedElementsAre("fetch_node", "fetch_refs", "find_nodes",
                                              "public_ages", "scores", "high_scores", "ranks",
                                              "account_exists", "invite_friend"));
  EXPECT_FALSE(is_read({}));
}

TEST(RequestTables, AdminRequestsAreActionsUnlessTheyOnlyAsk) {
  EXPECT_THAT(kinds_where<pb::AdminRequest>(std::not_fn(is_action)),
              ::testing::UnorderedElementsAre("list_workers", "get_descriptors"));
  EXPECT_THAT(kinds_where<pb::AdminRequest>(changes_beacon),
              ::testing::UnorderedElementsAre("set_worker_state", "set_welcome", "reload_content"));
}

using Tables = VaultTest;

TEST_F(Tables, TypedIdsAreStoredAsBigEndianNumbers) {
  using namespace std::string_literals;
  journal::Transaction rows(*store_);
  table::kInvitations.put(rows, PlayerId(0x0102), NodeId(0x0304), {});
  table::kPlayerByName.put(rows, "a", PlayerId(0x0102));
  EXPECT_EQ(rows.changes(), (journal::Batch{{"t/invitation/\0\0\1\2\0\0\3\4"s, ""},
                                            {"t/player_name/\0\0\0\1a"s, "\0\0\1\2"s}}));
  EXPECT_EQ(table::kPlayerByName.get(rows, "a"), PlayerId(0x0102));
}

TEST_F(Tables, UnreadableRowIsReportedAsDamage) {
  journal::Transaction rows(*store_);
  rows.put(table::kNodes.key_of(NodeId(1)), "\xff");
  try {
    table::kNodes.get(rows, NodeId(1));
    ADD_FAILURE() << "the row was read";
  } catch (const Failure& failure) {
    EXPECT_EQ(failure.code(), ErrorCode::kDamaged);
  }
}

}  // namespace
}  // namespace lattice::vault
