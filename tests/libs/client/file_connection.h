#pragma once

#include <string>
#include <vector>

#include "client/launcher.h"

namespace lattice::client {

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

inline Address file_address(const protocol::ServerIni& ini, const ConnectOptions& options) {
  if (options.address) return *options.address;
  const std::string& host = ini.file_host;
  return Address::parse(host.empty() ? GatekeeperConnection(ini, options).file_host() : host,
                        ini.port);
}

inline FileConnection::FileConnection(const protocol::ServerIni& ini, const ConnectOptions& options)
    : Connection(protocol::ConnectionType::kFile, file_address(ini, options), {}, options) {}

inline std::uint32_t FileConnection::build_id() {
  pb::file::Request request;
  request.mutable_build_id();
  return require(request).build_id().build_id();
}

inline std::vector<pb::file::ManifestEntry> FileConnection::manifest(const std::string& name) {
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

inline std::string FileConnection::download(const std::string& path) {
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

inline void FileConnection::acknowledge(bool manifest, std::uint32_t transaction,
                                        std::uint32_t reader) {
  pb::file::Request request;
  pb::file::Ack& ack = manifest ? *request.mutable_manifest_ack() : *request.mutable_chunk_ack();
  ack.set_transaction(transaction);
  ack.set_reader(reader);
  send(request);
}

}  // namespace lattice::client
