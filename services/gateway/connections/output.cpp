#include "gateway/connections/output.h"

#include <utility>

namespace lattice::gateway {

void release_if_empty(std::string& buffer) {
  constexpr std::size_t kKeptCapacity = 16 << 10;
  if (buffer.empty() && buffer.capacity() > kKeptCapacity) buffer.shrink_to_fit();
}

void Output::start_encrypting(std::string_view key) {
  ready_bytes_ = buffer_.size();
  cipher_.emplace(key);
}

std::span<char> Output::take_plain() {
  return std::span(buffer_).subspan(std::exchange(ready_bytes_, buffer_.size()));
}

bool Output::has_much_to_encrypt() const {
  constexpr std::size_t kMuch = 1024;
  return cipher_ && buffer_.size() - ready_bytes_ >= kMuch;
}

void Output::encrypt_beside(Output& other) {
  if (!cipher_ || !other.cipher_ || &other == this) return;
  cipher_->apply_beside(take_plain(), *other.cipher_, other.take_plain());
}

void Output::write_to(Socket& socket) {
  if (cipher_) cipher_->apply(take_plain());
  std::string_view fresh = buffer_;
  if (writable_ && size() > 0) {
    write_backlog(socket);
    if (backlog_.empty() && !fresh.empty()) fresh.remove_prefix(socket.write(fresh));
    writable_ = backlog_.empty() && fresh.empty();
    blocked_ticks_ = 0;
  }
  add_to_backlog(fresh);
  buffer_was_busy_ |= buffer_.size() > buffer_.capacity() / 8;
  buffer_.clear();
  ready_bytes_ = 0;
}

void Output::add_to_backlog(std::string_view bytes) {
  constexpr std::size_t kPieceBytes = 64 << 10;
  backlog_bytes_ += bytes.size();
  while (!bytes.empty()) {
    if (backlog_.empty() || backlog_.back().size() == kPieceBytes) backlog_.emplace_back();
    const std::string_view fitting = bytes.substr(0, kPieceBytes - backlog_.back().size());
    backlog_.back().append(fitting);
    bytes.remove_prefix(fitting.size());
  }
}

void Output::write_backlog(Socket& socket) {
  for (; !backlog_.empty(); backlog_.pop_front(), written_of_first_piece_ = 0) {
    const std::string_view piece = backlog_.front();
    const std::size_t taken = socket.write(piece.substr(written_of_first_piece_));
    written_of_first_piece_ += taken;
    backlog_bytes_ -= taken;
    if (written_of_first_piece_ < piece.size()) return;
  }
}

void Output::discard() {
  backlog_.clear();
  buffer_.clear();
  backlog_bytes_ = written_of_first_piece_ = ready_bytes_ = 0;
}

void Output::release_memory() {
  // Growing the buffer anew after each tick would cost a flood a tenth of its speed.
  if (!std::exchange(buffer_was_busy_, false)) release_if_empty(buffer_);
}

}  // namespace lattice::gateway
