#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>

#include "base/files.h"

struct z_stream_s;

namespace lattice::dirtsand {

// Is told how much of the file has been read. The size is 0 for a pipe. It may throw to stop.
using ReadProgress = std::function<void(std::uint64_t bytes, std::uint64_t size)>;

// The bytes of a dump, unpacked if it is gzipped. Every fault throws Failure. For a dump that is
// not plain SQL, the message names the command that converts it.
class DumpFile {
 public:
  // "-" is standard input.
  DumpFile(const std::string& path, ReadProgress progress);
  ~DumpFile();

  const std::string& name() const { return name_; }
  // Returns nothing at the end. The first piece is large enough to tell what the file is.
  std::string next_piece();

 private:
  std::string read_piece();
  std::string inflate_piece();
  void refuse_other_forms(std::string_view start) const;

  const std::string name_;
  const ReadProgress progress_;
  Descriptor file_;
  std::uint64_t size_ = 0;
  std::uint64_t read_ = 0;
  std::string first_;
  // `zlib_` is null unless the file is gzipped.
  std::unique_ptr<z_stream_s, void (*)(z_stream_s*)> zlib_;
  std::string packed_;
  bool inside_member_ = false;
};

}  // namespace lattice::dirtsand
