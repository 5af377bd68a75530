#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <string>

#include "base/log.h"
#include "gateway/connections/connection.h"
#include "gateway/downloads/served_files.h"
#include "proto/wire.pb.h"

namespace lattice::gateway {

// The long answers of one connection. They are read off the gateway's loop, one after the other,
// as fast as the socket takes them, and never wait for the client's acknowledgements.
class DownloadScheduler {
 public:
  // Appends some encoded replies, and returns whether more follow. Runs on another thread.
  using Source = std::function<bool(std::string& out)>;
  // Appends the reply for one piece of a file, or for a failure.
  using PieceEncoder = std::function<void(const Result<std::string>& piece, std::uint32_t offset,
                                          std::uint32_t size, std::string& out)>;

  DownloadScheduler(Connection& connection, const Offload& offload)
      : connection_(connection), offload_(offload) {}

  void add(Source source);
  void add_file(std::function<Result<Download>()> open, PieceEncoder encode);
  void advance();

  bool empty() const { return sources_.empty(); }
  bool full() const { return sources_.size() >= kMaxWaiting; }

 private:
  static constexpr std::size_t kMaxWaiting = 64;

  struct Step {
    Source source;
    std::string bytes;
    bool more = false;
  };

  Connection& connection_;
  const Offload& offload_;
  std::deque<std::shared_ptr<Step>> sources_;
  // Set while a step runs. Its completion holds a weak copy, since the connection may end
  // meanwhile.
  std::shared_ptr<DownloadScheduler*> running_;
};

// Fills in the fields that the chunks of auth and file connections have in common.
template <class Chunk>
void fill_chunk(Chunk& chunk, const std::string& path, const Result<std::string>& piece,
                std::uint32_t size) {
  if (piece.ok()) {
    chunk.set_file_size(size);
    chunk.set_data(*piece);
  } else {
    log::client_fault("cannot send \"" + path + "\": " + piece.status().message());
    chunk.set_result(pb::NET_FILE_NOT_FOUND);
  }
}

}  // namespace lattice::gateway
