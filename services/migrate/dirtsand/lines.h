#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "migrate/dirtsand/dump_file.h"
#include "uru/content/text_file.h"

namespace lattice::dirtsand {

// The lines of a dump in UTF-8, however a Windows tool has saved them.
class Lines {
 public:
  // The longest line. A row with two of the largest blobs that DIRTSAND takes is a third of this.
  static constexpr std::size_t kMaxBytes = 64 << 20;

  Lines(const std::string& path, ReadProgress progress);

  // Reads the next line, without its line end. Returns false after the last.
  bool next(std::string& line);
  // Whether the line that was last read had a line end.
  bool ended() const { return ended_; }
  std::uint64_t number() const { return number_; }

  // Sets the encoding of the lines that follow, by PostgreSQL's name for it. A byte-order mark or a
  // wide encoding overrides it, because then a tool has converted the file.
  void declare_encoding(const std::string& name);

  const std::string& name() const { return file_.name(); }
  // Throws a Failure that names the file and the line.
  [[noreturn]] void fail(const std::string& cause) const;

 private:
  bool fill();

  DumpFile file_;
  std::unique_ptr<content::Transcoder> wide_;
  std::unique_ptr<content::Transcoder> declared_;
  bool encoding_is_known_ = false;
  bool crlf_ = false;
  bool ended_ = true;
  std::string undecoded_;
  std::string buffer_;
  std::size_t at_ = 0;
  std::uint64_t number_ = 0;
};

}  // namespace lattice::dirtsand
