#pragma once

#include <iconv.h>

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "migrate/dirtsand/dump_file.h"

namespace lattice::dirtsand {

// Turns one encoding into UTF-8.
class Decoder {
 public:
  // Null if the system does not know the encoding.
  static std::unique_ptr<Decoder> open(const std::string& encoding);
  explicit Decoder(iconv_t converter) : converter_(converter) {}
  ~Decoder() { iconv_close(converter_); }
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;

  // Takes all of `bytes` but an unfinished last character. Nothing if they are not valid.
  std::optional<std::string> take(std::string& bytes);

 private:
  iconv_t converter_;
};

// The lines of a dump in UTF-8, however a Windows tool has saved them.
class Lines {
 public:
  // A row with two of the largest blobs that DIRTSAND takes, in hex, is a third of this.
  static constexpr std::size_t kMaxBytes = 64 << 20;

  Lines(const std::string& path, ReadProgress progress);

  // Without its end. False after the last.
  bool next(std::string& line);
  // Whether the last line had an end.
  bool ended() const { return ended_; }
  std::uint64_t number() const { return number_; }

  // As PostgreSQL names it. It counts for the lines that follow, unless the file has a mark.
  void declare_encoding(const std::string& name);

  const std::string& name() const { return source_.name(); }
  // Throws a Failure that names the file and the line.
  [[noreturn]] void fail(const std::string& cause) const;

 private:
  bool fill();

  Source source_;
  std::unique_ptr<Decoder> wide_;
  std::unique_ptr<Decoder> declared_;
  bool marked_ = false;
  bool crlf_ = false;
  bool ended_ = true;
  std::string undecoded_;
  std::string buffer_;
  std::size_t at_ = 0;
  std::uint64_t number_ = 0;
};

}  // namespace lattice::dirtsand
