#include "gateway/connections/output_queue.h"

namespace lattice::gateway {

void OutputQueue::add(std::string_view bytes) {
  size_ += bytes.size();
  while (!bytes.empty()) {
    if (pieces_.empty() || pieces_.back().size() == kPieceBytes) pieces_.emplace_back();
    const std::string_view fitting = bytes.substr(0, kPieceBytes - pieces_.back().size());
    pieces_.back().append(fitting);
    bytes.remove_prefix(fitting.size());
  }
}

void OutputQueue::write_to(Socket& socket) {
  for (; !pieces_.empty(); pieces_.pop_front(), written_ = 0) {
    const std::size_t taken = socket.write(std::string_view(pieces_.front()).substr(written_));
    written_ += taken;
    size_ -= taken;
    if (written_ < pieces_.front().size()) return;
  }
}

}  // namespace lattice::gateway
