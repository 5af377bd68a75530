#include "uru/content/digests.h"

#include <fcntl.h>
#include <openssl/evp.h>
#include <sys/stat.h>
#include <unistd.h>
#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <memory>

#include "base/files.h"
#include "base/text.h"

namespace lattice::content {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kPieceBytes = 128 << 10;
// The largest window, with a gzip header: the one form that the client unpacks.
constexpr int kGzipWindow = 15 + 16;

class Md5 {
 public:
  Md5() {
    if (!context_ || EVP_DigestInit_ex(context_.get(), EVP_md5(), nullptr) != 1) {
      throw Failure("OpenSSL offers no MD5, which the game's manifests need");
    }
  }

  Status add(std::string_view piece) {
    EVP_DigestUpdate(context_.get(), piece.data(), piece.size());
    size_ += piece.size();
    return size_ <= UINT32_MAX ? Status() : Status::over_limit("a download must be below 4 GiB");
  }

  Digest finish() {
    std::string bytes(16, '\0');
    EVP_DigestFinal_ex(context_.get(), reinterpret_cast<unsigned char*>(bytes.data()), nullptr);
    return {to_hex(bytes), static_cast<std::uint32_t>(size_)};
  }

 private:
  std::unique_ptr<EVP_MD_CTX, decltype(&EVP_MD_CTX_free)> context_{EVP_MD_CTX_new(),
                                                                   EVP_MD_CTX_free};
  std::uint64_t size_ = 0;
};

class Gzip {
 public:
  enum Direction { kPack, kUnpack };

  explicit Gzip(Direction direction) : packs_(direction == kPack) {
    const int result = packs_ ? deflateInit2(&zlib_, Z_DEFAULT_COMPRESSION, Z_DEFLATED, kGzipWindow,
                                             8, Z_DEFAULT_STRATEGY)
                              : inflateInit2(&zlib_, kGzipWindow);
    if (result != Z_OK) throw std::bad_alloc();
  }
  ~Gzip() { packs_ ? deflateEnd(&zlib_) : inflateEnd(&zlib_); }
  Gzip(const Gzip&) = delete;
  Gzip& operator=(const Gzip&) = delete;

  // Like the client, ignores what follows the end of the first gzip member.
  Status add(std::string_view piece, const PieceSink& sink) {
    zlib_.next_in = reinterpret_cast<const Bytef*>(piece.data());
    zlib_.avail_in = static_cast<uInt>(piece.size());
    for (bool full = true; full && !ended_; full = zlib_.avail_out == 0) {
      zlib_.next_out = reinterpret_cast<Bytef*>(out_.data());
      zlib_.avail_out = static_cast<uInt>(out_.size());
      const int result = packs_ ? deflate(&zlib_, piece.empty() ? Z_FINISH : Z_NO_FLUSH)
                                : inflate(&zlib_, Z_NO_FLUSH);
      ended_ = result == Z_STREAM_END;
      if (!ended_ && result != Z_OK && result != Z_BUF_ERROR) {
        return Status::damaged("it is damaged, or no gzip file");
      }
      const Status status = sink({out_.data(), out_.size() - zlib_.avail_out});
      if (!status.ok()) return status;
    }
    return ended_ || !piece.empty() ? Status() : Status::damaged("the gzip file is cut short");
  }

 private:
  const bool packs_;
  z_stream zlib_{};
  bool ended_ = false;
  std::string out_ = std::string(kPieceBytes, '\0');
};

}  // namespace

Result<Digests> measure(const fs::path& file, bool gzipped) {
  Md5 packed;
  Md5 plain;
  Gzip gzip(Gzip::kUnpack);
  const Status status = read_pieces(file, [&](std::string_view piece) {
    const Status added = packed.add(piece);
    if (!added.ok() || !gzipped) return added;
    return gzip.add(piece, [&](std::string_view unpacked) { return plain.add(unpacked); });
  });
  if (!status.ok()) return status;
  const Digest whole = packed.finish();
  return Digests{whole, gzipped ? plain.finish() : whole};
}

Result<Digests> pack(const fs::path& from, const fs::path& to) {
  const Descriptor file(open(to.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0644));
  if (!file.valid()) return system_error("cannot write " + to.string());
  Md5 packed;
  Md5 plain;
  Gzip packer(Gzip::kPack);
  const PieceSink store = [&](std::string_view piece) {
    if (!write_all(file, piece)) return system_error("cannot write " + to.string());
    return packed.add(piece);
  };
  const Status status = read_pieces(from, [&](std::string_view piece) {
    const Status added = plain.add(piece);
    if (!added.ok()) return added;
    return packer.add(piece, store);
  });
  if (!status.ok()) return status;
  if (fsync(file.get()) != 0) return system_error("cannot write " + to.string());
  return Digests{packed.finish(), plain.finish()};
}

Result<std::string> read_download(const fs::path& file, bool gzipped, std::size_t max_bytes) {
  std::string bytes;
  Gzip gzip(Gzip::kUnpack);
  const PieceSink keep = [&](std::string_view piece) {
    if (piece.size() > max_bytes - bytes.size()) {
      return Status::over_limit("it has more than " + std::to_string(max_bytes) + " bytes");
    }
    bytes += piece;
    return Status();
  };
  const Status status = read_pieces(
      file, [&](std::string_view piece) { return gzipped ? gzip.add(piece, keep) : keep(piece); });
  if (!status.ok()) return status;
  return bytes;
}

Result<std::string> read_part(const fs::path& path, std::uint64_t offset, std::size_t size) {
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  struct stat facts {};
  if (!file.valid() || fstat(file.get(), &facts) != 0) {
    return system_error("cannot read " + path.string());
  }
  const auto end = static_cast<std::uint64_t>(facts.st_size);
  std::string bytes(std::min<std::uint64_t>(size, end - std::min(offset, end)), '\0');
  const ssize_t got = pread(file.get(), bytes.data(), bytes.size(), static_cast<off_t>(offset));
  if (got < 0) return system_error("cannot read " + path.string());
  bytes.resize(got);
  return bytes;
}

}  // namespace lattice::content
