#pragma once

#include <list>
#include <string>
#include <string_view>

#include "gateway/connections/socket.h"

namespace lattice::gateway {

// What a socket has not taken yet. It is kept in pieces, since growing one buffer to megabytes
// would hold up every other connection.
class OutputQueue {
 public:
  std::size_t size() const { return size_; }
  void add(std::string_view bytes);
  // Writes until the socket takes no more.
  void write_to(Socket& socket);

 private:
  static constexpr std::size_t kPieceBytes = 64 << 10;

  std::list<std::string> pieces_;
  // Of the first piece.
  std::size_t written_ = 0;
  std::size_t size_ = 0;
};

}  // namespace lattice::gateway
