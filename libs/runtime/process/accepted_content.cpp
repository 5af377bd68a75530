#include "runtime/process/accepted_content.h"

#include <unistd.h>

#include "base/log.h"
#include "crypto/hash.h"
#include "proto/content.pb.h"

namespace lattice::runtime {
namespace {

// A copy is the SHA-256 of a ContentCopy, and then that.
constexpr std::size_t kHashBytes = 32;
constexpr std::size_t kMaxCopyBytes = std::size_t{1} << 30;

std::string encode_copy(const content::Content& content) {
  pb::ContentCopy copy;
  copy.set_catalog(content.catalog->text());
  for (const content::Age& age : content.ages) {
    pb::ContentCopy::Age& kept = *copy.add_ages();
    kept.set_name(age.name);
    kept.set_sequence_prefix(age.sequence_prefix);
    kept.set_linger_seconds(age.linger_seconds);
  }
  for (const content::SdlFile& file : content.sdl_files) {
    pb::ContentCopy::SdlFile& kept = *copy.add_sdl_files();
    kept.set_name(file.name);
    kept.set_text(file.bytes);
  }
  for (const content::PublicAge& age : content.public_ages) {
    pb::ContentCopy::PublicAge& kept = *copy.add_public_ages();
    kept.set_instance(age.instance.bytes());
    kept.set_file(age.file);
    kept.set_instance_name(age.instance_name);
    kept.set_user_name(age.user_name);
  }
  const std::string bytes = copy.SerializeAsString();
  return crypto::sha256(bytes) + bytes;
}

Result<content::Content> decode_copy(const std::string& file) {
  const std::string bytes = file.substr(std::min(file.size(), kHashBytes));
  pb::ContentCopy copy;
  if (!file.starts_with(crypto::sha256(bytes)) || !copy.ParseFromString(bytes)) {
    return Status::damaged("it is damaged");
  }
  const auto catalog = sdl::Catalog::parse(copy.catalog());
  if (!catalog.ok()) return catalog.status();
  content::Content content{.catalog = *catalog};
  for (const auto& age : copy.ages()) {
    content.ages.push_back({age.name(), age.sequence_prefix(), age.linger_seconds()});
  }
  for (const auto& kept : copy.sdl_files()) content.sdl_files.push_back({kept.name(), kept.text()});
  for (const auto& age : copy.public_ages()) {
    content.public_ages.push_back(
        {Uuid::from_bytes(age.instance()), age.file(), age.instance_name(), age.user_name()});
  }
  return content;
}

std::string named_folder(const settings::Settings& settings) {
  const std::string& folder = settings.shard.content;
  if (folder.empty()) return "";
  // With or without a slash at its end, it is the same folder.
  return (std::filesystem::absolute(folder) / "").lexically_normal().parent_path().string();
}

}  // namespace

AcceptedContent::AcceptedContent(const settings::DataFolder& folder, const std::string& service)
    : copy_(folder.run() / (service + ".content")), folder_note_(folder.run() / "content.folder") {}

std::optional<content::Content> AcceptedContent::read() const {
  if (!run_is_open()) return std::nullopt;
  const Result<std::string> file = read_file(copy_, kMaxCopyBytes);
  Result<content::Content> content = file.ok() ? decode_copy(*file) : file.status();
  if (content.ok()) return std::move(*content);
  log::warning("reads the content folder, since {} cannot be used: {}", copy_.string(),
               content.status().message());
  return std::nullopt;
}

Status AcceptedContent::write(const content::Content& content) const {
  return write_file(copy_, encode_copy(content));
}

void AcceptedContent::begin_run(const settings::Settings& settings,
                                const content::Content& content) const {
  write(content).or_throw();
  write_file(folder_note_, named_folder(settings)).or_throw();
}

void AcceptedContent::end_run() const { unlink(copy_.c_str()); }

bool AcceptedContent::run_is_open() const { return access(copy_.c_str(), F_OK) == 0; }

std::string AcceptedContent::last_folder() const {
  const Result<std::string> noted = read_file(folder_note_);
  return noted.ok() ? *noted : "";
}

bool AcceptedContent::is_last_folder(const settings::Settings& settings) const {
  return named_folder(settings) == last_folder();
}

}  // namespace lattice::runtime
