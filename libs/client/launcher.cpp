#include "client/launcher.h"

#include "base/files.h"

namespace lattice::client {
namespace {

Address gate_address(const protocol::ServerIni& ini, const ConnectOptions& options) {
  if (options.address) return *options.address;
  if (!ini.gate_host.empty()) return Address::parse(ini.gate_host, ini.port);
  throw Failure::invalid("server.ini has no Server.Gate.Host");
}

}  // namespace

GatekeeperConnection::GatekeeperConnection(const protocol::ServerIni& ini,
                                           const ConnectOptions& options)
    : Connection(protocol::ConnectionType::kGatekeeper, gate_address(ini, options), ini.gate_key,
                 options) {}

std::string GatekeeperConnection::auth_host() {
  pb::gatekeeper::Request request;
  request.mutable_auth_address();
  return call(request).auth_address().host();
}

std::string GatekeeperConnection::file_host() {
  pb::gatekeeper::Request request;
  request.mutable_file_address();
  return call(request).file_address().host();
}

Address auth_address(const protocol::ServerIni& ini, const ConnectOptions& options) {
  if (options.address) return *options.address;
  const std::string& host = ini.auth_host;
  return Address::parse(host.empty() ? GatekeeperConnection(ini, options).auth_host() : host,
                        ini.port);
}

Result<protocol::ServerIni> read_server_ini(const std::filesystem::path& path) {
  constexpr std::size_t kMaxFileBytes = 1 << 20;
  const Result<std::string> text = read_file(path, kMaxFileBytes);
  if (!text.ok()) return text.status();
  Result<protocol::ServerIni> ini = protocol::parse_server_ini(*text);
  if (!ini.ok()) return ini.status().within(path.string());
  return ini;
}

}  // namespace lattice::client
