#include "uru/content/download_store.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <chrono>
#include <ctime>
#include <sstream>

#include "uru/content/paths.h"

namespace lattice::content {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kFolder = "payloads";
constexpr std::string_view kIndex = ".index";
constexpr std::string_view kDraft = ".draft";
constexpr std::string_view kScratch = ".scratch";
constexpr std::chrono::hours kGrace{24};
// Some file systems keep times no finer than this, and would hide a second change within it.
constexpr std::time_t kSettleSeconds = 2;

struct Stamp {
  // Empty if there is no such file.
  std::string text;
  bool settled = false;
};

Stamp stamp_of(const fs::path& file) {
  struct stat facts {};
  if (stat(file.c_str(), &facts) != 0) return {};
  return {fmt::format("{}:{}:{}:{}.{}:{}.{}", facts.st_dev, facts.st_ino, facts.st_size,
                      facts.st_mtim.tv_sec, facts.st_mtim.tv_nsec, facts.st_ctim.tv_sec,
                      facts.st_ctim.tv_nsec),
          facts.st_ctim.tv_sec + kSettleSeconds < std::time(nullptr)};
}

// Earlier releases wrote ".raw" files too.
bool is_payload(const fs::path& file) {
  return is_md5(file.stem().string()) && (file.extension() == ".gz" || file.extension() == ".raw");
}

}  // namespace

Payloads::Payloads(const fs::path& root) : folder_(root / kFolder) {
  std::error_code error;
  fs::create_directories(folder_, error);
  if (error) {
    throw Failure(fmt::format("cannot create {}: {}; choose another folder", folder_.string(),
                              error.message()));
  }
  lock_ = Descriptor(open(folder_.c_str(), O_RDONLY | O_CLOEXEC));
  if (!lock_.valid()) system_error("cannot open " + folder_.string()).or_throw();
  if (flock(lock_.get(), LOCK_EX | LOCK_NB) != 0) {
    throw Failure(fmt::format("another build is writing to {}; wait for it", root.string()));
  }
  read_index();
}

// The index only saves time, so one that is missing or damaged is no error.
void Payloads::read_index() {
  const Result<std::string> text = read_file(folder_ / kIndex);
  std::istringstream in(text.ok() ? *text : "");
  std::string stamp;
  for (Digests digests; in >> stamp >> digests.packed.md5 >> digests.packed.size >>
                        digests.plain.md5 >> digests.plain.size;) {
    if (is_md5(digests.packed.md5) && is_md5(digests.plain.md5)) known_[stamp] = digests;
  }
}

Digest Payloads::digest_source(const fs::path& file) {
  const Stamp stamp = stamp_of(file);
  const auto found = known_.find(stamp.text);
  const Result<Digests> digests = found != known_.end() ? found->second : measure(file, false);
  digests.status().within(file.string()).or_throw();
  if (stamp.settled) seen_[stamp.text] = *digests;
  return digests->plain;
}

ManifestEntry Payloads::add_file(const fs::path& file) {
  const Digest digest = digest_source(file);
  // H'uru's client unpacks whatever ends in ".gz".
  const std::string name = digest.md5 + ".gz";
  const fs::path payload = folder_ / name;
  const auto found = known_.find(stamp_of(payload).text);
  Result<Digests> digests = found != known_.end() ? found->second : measure(payload, true);
  if (!digests.ok() || digests->plain != digest) {
    digests = pack(file, folder_ / kDraft);
    if (digests.ok() && digests->plain != digest) {
      digests = Status::error("it changed while it was being read; build again");
    }
    if (!digests.ok()) fs::remove(folder_ / kDraft);
    digests.status().within(file.string()).or_throw();
    fs::rename(folder_ / kDraft, payload);
    ++written_;
  }
  const std::string stamp = stamp_of(payload).text;
  known_[stamp] = seen_[stamp] = *digests;
  in_use_.insert(name);
  return {.download_path = fmt::format("{}\\{}", kFolder, name),
          .md5 = digest.md5,
          .download_md5 = digests->packed.md5,
          .size = digest.size,
          .download_size = digests->packed.size,
          .flags = ManifestEntry::kGzipped};
}

ManifestEntry Payloads::add_bytes(std::string_view bytes) {
  const fs::path file = folder_ / kScratch;
  write_file(file, bytes).or_throw();
  ManifestEntry entry = add_file(file);
  fs::remove(file);
  return entry;
}

void Payloads::commit() {
  std::string text;
  for (const auto& [stamp, digests] : seen_) {
    text += fmt::format("{} {} {} {} {}\n", stamp, digests.packed.md5, digests.packed.size,
                        digests.plain.md5, digests.plain.size);
  }
  // This syncs the folder too, and with it the downloads' names.
  write_file(folder_ / kIndex, text).or_throw();
}

void Payloads::release(const std::string& download_path) {
  const fs::path file = folder_ / download_path.substr(download_path.rfind('\\') + 1);
  if (!is_payload(file) || in_use_.contains(file.filename())) return;
  // Its time becomes the moment at which it went out of use.
  std::error_code missing;
  fs::last_write_time(file, fs::file_time_type::clock::now(), missing);
}

int Payloads::sweep() {
  int removed = 0;
  for (const fs::path& file : list_folder(folder_).or_throw()) {
    if (is_payload(file) && !in_use_.contains(file.filename()) &&
        fs::last_write_time(file) + kGrace < fs::file_time_type::clock::now()) {
      removed += fs::remove(file) ? 1 : 0;
    }
  }
  return removed;
}

}  // namespace lattice::content
