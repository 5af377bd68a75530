#pragma once

#include <filesystem>
#include <string>

#include "client/connection.h"

// Finding a shard, as the game's launcher does.
namespace lattice::client {

class GatekeeperConnection : public Connection<pb::gatekeeper::Request, pb::gatekeeper::Reply> {
 public:
  explicit GatekeeperConnection(const protocol::ServerIni& ini, const ConnectOptions& options = {});

  std::string auth_host();
  std::string file_host();
};

// Where the auth connection goes: to the address in `options`, else to the host in server.ini, else
// to the one that the gatekeeper names.
Address auth_address(const protocol::ServerIni& ini, const ConnectOptions& options = {});

Result<protocol::ServerIni> read_server_ini(const std::filesystem::path& path);

}  // namespace lattice::client
