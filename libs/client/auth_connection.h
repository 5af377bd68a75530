#pragma once

#include <map>
#include <string>
#include <vector>

#include "base/ids.h"
#include "base/random.h"
#include "client/connection.h"

namespace lattice::client {

struct Login {
  pb::auth::LoginReply reply;
  std::vector<pb::auth::PlayerInfo> players;
};

// A node and everything below it.
struct VaultTree {
  std::vector<pb::auth::Ref> refs;
  std::map<NodeId, pb::Node> nodes;
};

// One instance of an age. The nodes are 0 for a temporary one, which has no vault.
struct AgeInstance {
  std::string file_name;
  Uuid uuid;
  NodeId age_node;
  NodeId info_node;
};

// The connection for logins and the vault. Except in log_in(), a refusal is a Failure that names
// the result. To look at a refusal, or to send any other request, use call().
class AuthConnection : public Connection<pb::auth::Request, pb::auth::Reply> {
 public:
  // Connects and registers. To resume a session, put its token in `options.packet`.
  explicit AuthConnection(const protocol::ServerIni& ini, const ConnectOptions& options = {});

  // Returns the newest resume token, waiting for the server's first if need be.
  Uuid resume_token();
  void ping();

  Login log_in(const std::string& account, const std::string& password);
  PlayerId create_player(const std::string& name, const std::string& avatar_shape = "female");
  void set_player(PlayerId player);

  NodeId create_node(const pb::Node& node);
  pb::Node fetch_node(NodeId node);
  void save_node(NodeId node, const pb::Node& changes, const Uuid& revision = random_uuid());
  std::vector<NodeId> find_nodes(const pb::Node& pattern);
  void add_ref(NodeId parent, NodeId child, PlayerId owner = {});
  void remove_ref(NodeId parent, NodeId child);
  std::vector<pb::auth::Ref> fetch_refs(NodeId root);
  // Sends every fetch before it awaits a reply, as the game client does.
  VaultTree fetch_tree(NodeId root);

  // Creates the instance's vault, or finds the one that it has.
  AgeInstance init_age(const std::string& file_name, const Uuid& uuid = random_uuid(),
                       const Uuid& parent = {});
  pb::auth::AgeReply request_age(const AgeInstance& instance);

  std::vector<pb::auth::ListedFile> list_files(const std::string& directory,
                                               const std::string& extension);
  std::string download(const std::string& path);

 private:
  std::uint32_t server_challenge_ = 0;
  Uuid resume_token_;
};

}  // namespace lattice::client
