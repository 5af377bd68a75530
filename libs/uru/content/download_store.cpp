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

constexpr std::string_view kFolder = "payloads";
constexpr std::string_view kIndex = ".index";
constexpr std::string_view kDraft = ".draft";
constexpr std::string_view kScratch = ".scratch";
constexpr std::chrono::hours kGrace{24};
// Some file systems keep times no finer than this, so a fingerprint younger than this could miss a
// second change, and is not put in the index.
constexpr std::time_t kSettleSeconds = 2;

// A file's identity, size and times, which tell whether it has changed. Empty for a missing file.
struct Fingerprint {
  std::string text;
  bool settled = false;
};

Fingerprint fingerprint_of(const fs::path& file) {
  struct stat facts {};
  if (stat(file.c_str(), &facts) != 0) return {};
  return {fmt::format("{}:{}:{}:{}.{}:{}.{}", facts.st_dev, facts.st_ino, facts.st_size,
                      facts.st_mtim.tv_sec, facts.st_mtim.tv_nsec, facts.st_ctim.tv_sec,
                      facts.st_ctim.tv_nsec),
          facts.st_ctim.tv_sec + kSettleSeconds < std::time(nullptr)};
}

// Earlier releases wrote ".raw" files too.
bool is_download(const fs::path& file) {
  return is_md5(file.stem().string()) && (file.extension() == ".gz" || file.extension() == ".raw");
}

}  // namespace

DownloadStore::DownloadStore(const fs::path& root) : folder_(root / kFolder) {
  std::error_code error;
  fs::create_directories(folder_, error);
  if (error) {
    throw Failure("cannot create {}: {}; choose another folder", folder_.string(), error.message());
  }
  lock_ = Descriptor(open(folder_.c_str(), O_RDONLY | O_CLOEXEC));
  if (!lock_.valid()) system_error("cannot open " + folder_.string()).or_throw();
  if (flock(lock_.get(), LOCK_EX | LOCK_NB) != 0) {
    throw Failure("another build is writing to {}; wait for it", root.string());
  }
  read_index();
}

// The index only saves time, so one that is missing or damaged is no error.
void DownloadStore::read_index() {
  const Result<std::string> text = read_file(folder_ / kIndex);
  std::istringstream in(text.ok() ? *text : "");
  std::string fingerprint;
  for (Digests digests; in >> fingerprint >> digests.packed.md5 >> digests.packed.size >>
                        digests.plain.md5 >> digests.plain.size;) {
    if (is_md5(digests.packed.md5) && is_md5(digests.plain.md5)) known_[fingerprint] = digests;
  }
}

Digest DownloadStore::digest_original(const fs::path& file) {
  const Fingerprint fingerprint = fingerprint_of(file);
  const auto found = known_.find(fingerprint.text);
  const Result<Digests> digests = found != known_.end() ? found->second : measure(file, false);
  digests.status().within(file.string()).or_throw();
  if (fingerprint.settled) seen_[fingerprint.text] = *digests;
  return digests->plain;
}

ManifestEntry DownloadStore::add_file(const fs::path& file) {
  const Digest digest = digest_original(file);
  // H'uru's client unpacks whatever ends in ".gz".
  const std::string name = digest.md5 + ".gz";
  const fs::path download = folder_ / name;
  const auto found = known_.find(fingerprint_of(download).text);
  Result<Digests> digests = found != known_.end() ? found->second : measure(download, true);
  if (!digests.ok() || digests->plain != digest) {
    digests = pack(file, folder_ / kDraft);
    if (digests.ok() && digests->plain != digest) {
      digests = Status::unavailable("it changed while it was being read; build again");
    }
    if (!digests.ok()) fs::remove(folder_ / kDraft);
    digests.status().within(file.string()).or_throw();
    fs::rename(folder_ / kDraft, download);
    ++written_;
  }
  const std::string fingerprint = fingerprint_of(download).text;
  known_[fingerprint] = seen_[fingerprint] = *digests;
  in_use_.insert(name);
  return {.download_path = fmt::format("{}\\{}", kFolder, name),
          .md5 = digest.md5,
          .download_md5 = digests->packed.md5,
          .size = digest.size,
          .download_size = digests->packed.size,
          .flags = ManifestEntry::kGzipped};
}

ManifestEntry DownloadStore::add_bytes(std::string_view bytes) {
  const fs::path file = folder_ / kScratch;
  write_file(file, bytes).or_throw();
  ManifestEntry entry = add_file(file);
  fs::remove(file);
  return entry;
}

void DownloadStore::commit() {
  std::string text;
  for (const auto& [fingerprint, digests] : seen_) {
    text += fmt::format("{} {} {} {} {}\n", fingerprint, digests.packed.md5, digests.packed.size,
                        digests.plain.md5, digests.plain.size);
  }
  // Writing the index syncs the folder too, and with it the downloads' names.
  write_file(folder_ / kIndex, text).or_throw();
}

void DownloadStore::release(const std::string& download_path) {
  const fs::path file = folder_ / download_path.substr(download_path.rfind('\\') + 1);
  if (!is_download(file) || in_use_.contains(file.filename())) return;
  // sweep() counts the grace from the file's modification time.
  std::error_code missing;
  fs::last_write_time(file, fs::file_time_type::clock::now(), missing);
}

int DownloadStore::sweep() {
  int removed = 0;
  for (const fs::path& file : list_folder(folder_).or_throw()) {
    if (is_download(file) && !in_use_.contains(file.filename()) &&
        fs::last_write_time(file) + kGrace < fs::file_time_type::clock::now()) {
      removed += fs::remove(file) ? 1 : 0;
    }
  }
  return removed;
}

}  // namespace lattice::content
