#include "migrate/dirtsand/dump_file.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <array>
#include <cerrno>

namespace lattice::dirtsand {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t kPieceBytes = 256 << 10;
constexpr int kGzipWindow = 16 + MAX_WBITS;
constexpr std::string_view kGzipMagic = "\x1F\x8B";

struct Form {
  std::size_t at;
  std::string_view magic;
  std::string_view name;
  std::string_view cure;
};

constexpr std::array<Form, 11> kOtherForms = {{
    {0, "PGDMP", "in pg_dump's custom format", "pg_restore --file dump.sql FILE"},
    {0, "toc.dat\0"sv, "in pg_dump's tar format", "pg_restore --file dump.sql FILE"},
    {257, "ustar", "a tar archive",
     "pg_restore --file dump.sql FILE if pg_dump wrote it, or else tar -xf FILE"},
    {0, "\x28\xB5\x2F\xFD", "compressed with zstd", "zstd -dc FILE > dump.sql"},
    {0, "\xFD\x37zXZ", "compressed with xz", "xz -dc FILE > dump.sql"},
    {0, "BZh", "compressed with bzip2", "bzip2 -dc FILE > dump.sql"},
    {0, "\x04\x22\x4D\x18", "compressed with lz4", "lz4 -dc FILE > dump.sql"},
    {0, "PK\x03\x04", "a zip archive", "unzip FILE"},
    {0, "7z\xBC\xAF", "a 7z archive", "7z x FILE"},
    {0, "Rar!", "a rar archive", "unrar x FILE"},
    {0, kGzipMagic, "gzipped twice", "gzip -dc FILE > dump.sql.gz"},
}};

void end_zlib(z_stream* zlib) {
  inflateEnd(zlib);
  delete zlib;
}

}  // namespace

DumpFile::DumpFile(const std::string& path, ReadProgress progress)
    : name_(path == "-" ? "standard input" : path),
      progress_(std::move(progress)),
      file_(path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC)),
      zlib_(nullptr, end_zlib) {
  struct stat facts {};
  if (!file_.valid() || fstat(file_.get(), &facts) != 0) {
    system_error("cannot read " + name_).or_throw();
  }
  if (S_ISDIR(facts.st_mode)) {
    throw Failure::invalid(
        "{0} is a folder; name the file that pg_dump wrote, or if this is its directory format, "
        "make a plain dump of it with: pg_restore --file dump.sql {0}",
        name_);
  }
  size_ = S_ISREG(facts.st_mode) ? facts.st_size : 0;
  first_ = read_piece();
  if (first_.starts_with(kGzipMagic)) {
    zlib_.reset(new z_stream());
    if (inflateInit2(zlib_.get(), kGzipWindow) != Z_OK) throw std::bad_alloc();
    packed_ = std::move(first_);
    zlib_->avail_in = static_cast<uInt>(packed_.size());
    first_ = inflate_piece();
  }
  if (first_.empty())
    throw Failure::invalid(name_ + " is empty; see whether pg_dump failed, and run it again");
  refuse_other_forms(first_);
}

DumpFile::~DumpFile() = default;

std::string DumpFile::next_piece() {
  if (!first_.empty()) return std::exchange(first_, {});
  return zlib_ ? inflate_piece() : read_piece();
}

std::string DumpFile::read_piece() {
  std::string piece(kPieceBytes, '\0');
  std::size_t filled = 0;
  while (filled < piece.size()) {
    progress_(read_ + filled, size_);
    const ssize_t got = read(file_.get(), piece.data() + filled, piece.size() - filled);
    if (got == 0) break;
    if (got < 0 && errno != EINTR) system_error("cannot read " + name_).or_throw();
    if (got > 0) filled += got;
  }
  read_ += filled;
  piece.resize(filled);
  return piece;
}

std::string DumpFile::inflate_piece() {
  std::string piece(kPieceBytes, '\0');
  z_stream& zlib = *zlib_;
  zlib.next_out = reinterpret_cast<Bytef*>(piece.data());
  zlib.avail_out = static_cast<uInt>(piece.size());
  while (zlib.avail_out > 0) {
    if (zlib.avail_in == 0) {
      packed_ = read_piece();
      zlib.avail_in = static_cast<uInt>(packed_.size());
    }
    if (zlib.avail_in == 0 && !inside_member_) break;
    zlib.next_in = reinterpret_cast<Bytef*>(packed_.data()) + packed_.size() - zlib.avail_in;
    // Tapes and some copying tools pad a file with zeroes.
    if (!inside_member_ && *zlib.next_in == 0) {
      --zlib.avail_in;
      continue;
    }
    const int result = inflate(&zlib, Z_NO_FLUSH);
    if (result != Z_OK && result != Z_STREAM_END) {
      throw Failure::damaged("{} is {}; copy it again in binary mode, or make a new dump", name_,
                             zlib.msg != nullptr ? fmt::format("damaged (gzip: {})", zlib.msg)
                                                 : "cut short (gzip: it ends too soon)");
    }
    inside_member_ = result == Z_OK;
    if (!inside_member_) inflateReset(&zlib);
  }
  piece.resize(piece.size() - zlib.avail_out);
  return piece;
}

void DumpFile::refuse_other_forms(std::string_view start) const {
  for (const Form& form : kOtherForms) {
    if (start.size() < form.at || !start.substr(form.at).starts_with(form.magic)) continue;
    std::string cure(form.cure);
    const std::string file = zlib_ || size_ == 0 ? "FILE" : name_;
    for (std::size_t at = 0; (at = cure.find("FILE", at)) != std::string::npos; at += file.size()) {
      cure.replace(at, 4, file);
    }
    const bool wrapped = zlib_ && form.magic != kGzipMagic;
    throw Failure::unsupported("{} is {}{}, not plain SQL; {}convert it with: {}", name_,
                               wrapped ? "gzipped and " : "", form.name,
                               wrapped ? "gunzip it, then " : "", cure);
  }
}

}  // namespace lattice::dirtsand
