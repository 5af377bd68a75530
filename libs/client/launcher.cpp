#include "client/launcher.h"

#include "base/files.h"

namespace lattice::client {
namespace {

Address gate_address(const protocol::ServerIni& ini, const ConnectOptions& options) {
  if (options.address) return *options.address;
  if (!ini.gate_host.empty()) return Address::parse(ini.gate_host, ini.port);
  throw Failure(ErrorCode::kInvalid, "server.ini has no Server.Gate.Host");
}

Address locate(const protocol::ServerIni& ini, const ConnectOptions& options, std::string host,
               std::string (GatekeeperConnection::*ask)()) {
  if (options.address) return *options.address;
  if (host.empty()) host = (GatekeeperConnection(ini, options).*ask)();
  return Address::parse(host, ini.port);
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
  return locate(ini, options, ini.auth_host, &GatekeeperConnection::auth_host);
}

FileConnection::FileConnection(const protocol::ServerIni& ini, const ConnectOptions& options)
    : Connection(protocol::ConnectionType::kFile,
                 locate(ini, options, ini.file_host, &GatekeeperConnection::file_host), {},
                 options) {}

std::uint32_t FileConnection::build_id() {
  pb::file::Request request;
  request.mutable_build_id();
  return require(request).build_id().build_id();
}

std::vector<pb::file::ManifestEntry> FileConnection::manifest(const std::string& name) {
  pb::file::Request request;
  request.mutable_manifest()->set_name(name);
  const std::uint32_t transaction = start(request);
  for (std::vector<pb::file::ManifestEntry> entries;;) {
    const pb::file::Reply reply = finish(transaction, "the manifest " + name);
    const pb::file::ManifestReply& piece = reply.manifest();
    acknowledge(true, transaction, piece.reader());
    require_success(reply);
    entries.insert(entries.end(), piece.entries().begin(), piece.entries().end());
    if (piece.entries().empty() || entries.size() >= piece.total_entries()) return entries;
  }
}

std::string FileConnection::download(const std::string& path) {
  pb::file::Request request;
  request.mutable_download()->set_name(path);
  const std::uint32_t transaction = start(request);
  for (std::string contents;;) {
    const pb::file::Reply reply = finish(transaction, "the download of " + path);
    acknowledge(false, transaction, reply.download().reader());
    require_success(reply);
    contents += reply.download().data();
    if (contents.size() >= reply.download().file_size()) return contents;
  }
}

void FileConnection::acknowledge(bool manifest, std::uint32_t transaction, std::uint32_t reader) {
  pb::file::Request request;
  pb::file::Ack& ack = manifest ? *request.mutable_manifest_ack() : *request.mutable_chunk_ack();
  ack.set_transaction(transaction);
  ack.set_reader(reader);
  send(request);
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
