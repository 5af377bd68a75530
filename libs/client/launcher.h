#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "client/connection.h"

// The two connections that the game's launcher makes.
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

// Downloads files, acknowledging every piece as the game client does. A refusal is a Failure.
class FileConnection : public Connection<pb::file::Request, pb::file::Reply> {
 public:
  explicit FileConnection(const protocol::ServerIni& ini, const ConnectOptions& options = {});

  std::uint32_t build_id();
  std::vector<pb::file::ManifestEntry> manifest(const std::string& name);
  std::string download(const std::string& path);

 private:
  void acknowledge(bool manifest, std::uint32_t transaction, std::uint32_t reader);
};

Result<protocol::ServerIni> read_server_ini(const std::filesystem::path& path);

}  // namespace lattice::client
