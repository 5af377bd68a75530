#include "age/inspect/history_file.h"

#include <fmt/core.h>
#include <zlib.h>

#include <set>

#include "age/rules/objects.h"
#include "base/files.h"
#include "base/text.h"
#include "uru/plasma/message.h"

namespace lattice::age {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kTitle = "Lattice history, format ";
constexpr std::string_view kVersion = "2\n";
// Format 1 has the same layout, but its events name no version of the rules.
constexpr std::string_view kFirstVersion = "1\n";
constexpr std::size_t kBatchBytes = 4 << 20;

using GzFile = std::unique_ptr<gzFile_s, decltype(&gzclose)>;

class Writer {
 public:
  explicit Writer(const fs::path& path) : path_(path), file_(gzopen(path.c_str(), "wbe"), gzclose) {
    if (!file_) fail();
  }

  void bytes(std::string_view data) {
    if (gzfwrite(data.data(), 1, data.size(), file_.get()) != data.size()) fail();
  }
  void sized(std::string_view data) {
    bytes(journal::key_part(static_cast<std::uint32_t>(data.size())));
    bytes(data);
  }
  void rows(const journal::Batch& batch) {
    for (const auto& [key, value] : batch) {
      sized(key);
      sized(value.value());
    }
  }
  void finish() {
    sized("");
    if (gzclose(file_.release()) != Z_OK) fail();
  }

 private:
  void fail() const { system_error("cannot write " + path_.string()).or_throw(); }

  const fs::path path_;
  GzFile file_;
};

class Reader {
 public:
  explicit Reader(const fs::path& path) : path_(path), file_(gzopen(path.c_str(), "rbe"), gzclose) {
    if (!file_) system_error("cannot read " + path.string()).or_throw();
  }

  // Returns fewer bytes at the end of the file.
  std::string up_to(std::size_t size) {
    std::string data(size, '\0');
    data.resize(gzfread(data.data(), 1, size, file_.get()));
    int error = Z_OK;
    gzerror(file_.get(), &error);
    if (error == Z_ERRNO) system_error("cannot read " + path_.string()).or_throw();
    if (error != Z_OK) damaged(error == Z_BUF_ERROR ? "it is cut short" : "its bytes were altered");
    return data;
  }
  std::string bytes(std::size_t size) {
    std::string data = up_to(size);
    if (data.size() != size) damaged("it is cut short");
    return data;
  }
  std::string sized() {
    const auto size = journal::last_key_part<std::uint32_t>(bytes(sizeof(std::uint32_t)));
    total_ += size;
    if (size > HistoryFile::kMaxRowBytes || total_ > HistoryFile::kMaxBytes) {
      damaged("it claims more bytes than a history can have");
    }
    return bytes(size);
  }

  [[noreturn]] void damaged(std::string_view why) const {
    throw Failure::damaged("{} is damaged: {}; copy it again as a binary file, or export it anew",
                           path_.string(), why);
  }

 private:
  const fs::path path_;
  const GzFile file_;
  std::uint64_t total_ = 0;
};

void hide_chat(pb::Payload& payload) {
  const auto bytes = unpack(payload_from(payload));
  auto message = bytes.ok() ? plasma::decode_creatable(*bytes) : bytes.status();
  auto* chat = message.ok() ? message->get<plasma::KiMessage>() : nullptr;
  if (chat == nullptr) return;
  chat->text.assign(utf8_to_utf16(chat->text).size(), '*');
  payload.Clear();
  payload.set_data(encode(*message));
}

// Neither accounts nor chat are part of the state, so the snapshots still follow from the events.
void remove_private_data(pb::AgeEvent& event, bool with_chat) {
  if (!event.has_input()) return;
  pb::AgeInput& input = *event.mutable_input();
  // An account's id is all that a game connection shows to prove whose it is.
  if (input.has_header()) input.mutable_header()->clear_account();
  if (input.has_relay() && !with_chat) hide_chat(*input.mutable_relay()->mutable_payload());
}

std::uint64_t write_rows(const journal::Rows& rows, const InstanceLog& log, const Export& options,
                         Writer& out) {
  std::map<std::uint64_t, Checkpoint> checkpoints;
  log.checkpoints([&](const Checkpoint& checkpoint) {
    if (checkpoint.offset <= options.from) checkpoints.clear();
    checkpoints.emplace(checkpoint.offset, checkpoint);
    return true;
  });
  const Checkpoint first = checkpoints.begin()->second;
  // Removing private data changes the events, so they get a new chain of checksums.
  journal::LogPosition last{first.offset};
  std::set<std::string> catalogs;
  journal::Batch batch;
  const auto add_snapshot = [&](Checkpoint checkpoint) {
    const pb::AgeSnapshot snapshot = log.snapshot(checkpoint);
    catalogs.insert(snapshot.setup().catalog());
    checkpoint.row.set_event_check(last.check);
    checkpoint.row.set_oldest(checkpoint.offset == first.offset);
    pb::AgeHead head;
    head.set_snapshot_offset(checkpoint.offset);
    log.add_snapshot(checkpoint, snapshot, head, batch);
  };
  if (first.offset != 0) add_snapshot(first);
  log.events_after(first.position(), [&](journal::LogPosition position, pb::AgeEvent event) {
    if (position.offset > options.to) return false;
    out.rows(std::exchange(batch, {}));
    catalogs.insert(event.setup().catalog());
    remove_private_data(event, options.with_chat);
    log.append(last, event, batch);
    if (const auto found = checkpoints.find(position.offset); found != checkpoints.end()) {
      add_snapshot(found->second);
    }
    return true;
  });
  catalogs.erase("");
  for (const std::string& id : catalogs) {
    const auto text = rows.get(keys::catalog(id));
    if (!text) log.damaged("a set of descriptors that it uses is missing");
    batch.emplace(keys::catalog(id), text);
  }
  out.rows(batch);
  return last.offset - first.offset;
}

bool belongs_to(const Uuid& instance, const std::string& key) {
  const auto is_offset_in = [&](const std::string& prefix) {
    return key.size() == prefix.size() + sizeof(std::uint64_t) && key.starts_with(prefix);
  };
  return key.starts_with(keys::kCatalogs) || key == keys::head(instance) ||
         is_offset_in(keys::events(instance)) || is_offset_in(keys::snapshots(instance)) ||
         is_offset_in(keys::checkpoints(instance));
}

}  // namespace

std::uint64_t write_history_file(const journal::Rows& rows, const Uuid& instance,
                                 const Export& options, const fs::path& file) {
  const ScratchFolder beside(fs::absolute(file).parent_path());
  Writer out(beside.path() / file.filename());
  out.bytes(fmt::format("{}{}{}", kTitle, kVersion, instance.bytes()));
  const std::uint64_t events = write_rows(rows, InstanceLog(rows, instance), options, out);
  out.finish();
  fs::rename(beside.path() / file.filename(), file);
  return events;
}

Uuid read_history_file(const fs::path& file,
                       const std::function<void(const journal::Batch&)>& take) {
  Reader in(file);
  if (in.up_to(kTitle.size()) != kTitle) {
    throw Failure::invalid("{} is no history file; make one with lattice age export",
                           file.string());
  }
  if (const std::string version = in.bytes(kVersion.size());
      version != kVersion && version != kFirstVersion) {
    throw Failure::unsupported("{} is in a newer format; upgrade Lattice", file.string());
  }
  const Uuid instance = Uuid::from_bytes(in.bytes(Uuid::kSize));
  journal::Batch batch;
  std::size_t batch_bytes = 0;
  for (std::string key; !(key = in.sized()).empty();) {
    if (!belongs_to(instance, key)) in.damaged("it holds a row that is no part of a history");
    batch_bytes += key.size() + (batch[key] = in.sized())->size();
    if (batch_bytes < kBatchBytes) continue;
    take(std::exchange(batch, {}));
    batch_bytes = 0;
  }
  // Reading past the end also makes zlib verify its checksum.
  if (!in.up_to(1).empty()) in.damaged("it goes on past its end");
  take(batch);
  return instance;
}

HistoryFile::HistoryFile(const fs::path& file)
    : folder_(fs::temp_directory_path()),
      store_(journal::open_store(folder_.path(), kWorkerFormat)),
      instance_(read_history_file(file, [this](const auto& batch) { store_->write(batch); })) {}

}  // namespace lattice::age
