#include <fmt/core.h>

#include "base/log.h"
#include "base/text.h"
#include "gateway/conversations/conversations.h"
#include "gateway/downloads/scheduler.h"
#include "proto/file.pb.h"

namespace lattice::gateway {
namespace {

constexpr std::size_t kEntriesPerReply = 100;

void describe_entry(const content::ManifestEntry& entry, pb::file::ManifestEntry& out) {
  out.set_client_path(entry.client_path);
  out.set_download_path(entry.download_path);
  out.set_file_md5(entry.md5);
  out.set_download_md5(entry.download_md5);
  out.set_file_size(entry.size);
  out.set_download_size(entry.download_size);
  out.set_flags(entry.flags);
}

void encode_manifest(const ServedFiles& files, const pb::file::NamedRequest& request,
                     std::string& out) {
  pb::file::Reply reply;
  pb::file::ManifestReply& manifest = *reply.mutable_manifest();
  manifest.set_transaction(request.transaction());
  const auto entries = files.manifest(request.name());
  if (!entries.ok()) {
    // Every client asks for SecurePreloader and does without it, so that is not worth a line.
    if (!equals_ignoring_ascii_case(request.name(), "SecurePreloader")) {
      log::client_fault(
          fmt::format("no manifest \"{}\": {}", request.name(), entries.status().message()));
    }
    manifest.set_result(pb::NET_FILE_NOT_FOUND);
    return protocol::encode(reply, out);
  }
  manifest.set_total_entries(static_cast<std::uint32_t>(entries->size()));
  for (const content::ManifestEntry& entry : *entries) {
    if (manifest.entries_size() == kEntriesPerReply) {
      protocol::encode(reply, out);
      manifest.clear_entries();
    }
    describe_entry(entry, *manifest.add_entries());
  }
  protocol::encode(reply, out);
}

class FileConversation final : public Conversation {
 public:
  FileConversation(Connection& connection, Context& context)
      : connection_(connection), context_(context), downloads_(connection, context.offload) {}

  protocol::Decoded read_message(std::string_view bytes) override {
    pb::file::Request request;
    protocol::Decoded decoded = protocol::decode(bytes, request);
    if (decoded.complete()) handle(request);
    return decoded;
  }

  bool wants_input() const override { return !downloads_.full(); }
  std::string describe() const override {
    return fmt::format("a file connection from {}", connection_.address());
  }
  void on_output_written() override { downloads_.advance(); }
  void on_drain() override {
    if (downloads_.empty() && !connection_.has_unread_input()) connection_.close();
  }

 private:
  void handle(const pb::file::Request& request) {
    const ServedFiles& files = context_.files;
    pb::file::Reply reply;
    if (request.has_ping()) {
      *reply.mutable_ping() = request.ping();
      connection_.send(reply);
    } else if (request.has_build_id()) {
      reply.mutable_build_id()->set_transaction(request.build_id().transaction());
      reply.mutable_build_id()->set_build_id(context_.settings.shard.build_id);
      connection_.send(reply);
    } else if (request.has_manifest()) {
      downloads_.add([&files, named = request.manifest()](std::string& out) {
        encode_manifest(files, named, out);
        return false;
      });
    } else if (request.has_download()) {
      download(request.download());
    } else {
      connection_.rate_limiter().reprice_message(0);
    }
  }

  void download(const pb::file::NamedRequest& request) {
    downloads_.add_file(
        [&files = context_.files, path = request.name()] { return files.open(path); },
        [request](const Result<std::string>& piece, std::uint32_t, std::uint32_t size,
                  std::string& out) {
          pb::file::Reply reply;
          pb::file::DownloadChunk& chunk = *reply.mutable_download();
          chunk.set_transaction(request.transaction());
          fill_chunk(chunk, request.name(), piece, size);
          protocol::encode(reply, out);
        });
  }

  Connection& connection_;
  Context& context_;
  DownloadScheduler downloads_;
};

}  // namespace

std::unique_ptr<Conversation> begin_files(Connection& connection, Context& context) {
  return std::make_unique<FileConversation>(connection, context);
}

}  // namespace lattice::gateway
