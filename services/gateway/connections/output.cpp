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
    write_unwritten(socket);
    if (unwritten_.empty() && !fresh.empty()) fresh.remove_prefix(socket.write(fresh));
    writable_ = unwritten_.empty() && fresh.empty();
    blocked_ticks_ = 0;
  }
  add_to_unwritten(fresh);
  buffer_was_busy_ |= buffer_.size() > buffer_.capacity() / 8;
  buffer_.clear();
  ready_bytes_ = 0;
}

void Output::add_to_unwritten(std::string_view bytes) {
  constexpr std::size_t kPieceBytes = 64 << 10;
  unwritten_bytes_ += bytes.size();
  while (!bytes.empty()) {
    if (unwritten_.empty() || unwritten_.back().size() == kPieceBytes) unwritten_.emplace_back();
    const std::string_view fitting = bytes.substr(0, kPieceBytes - unwritten_.back().size());
    unwritten_.back().append(fitting);
    bytes.remove_prefix(fitting.size());
  }
}

void Output::write_unwritten(Socket& socket) {
  for (; !unwritten_.empty(); unwritten_.pop_front(), written_of_first_piece_ = 0) {
    const std::string_view piece = unwritten_.front();
    const std::size_t taken = socket.write(piece.substr(written_of_first_piece_));
    written_of_first_piece_ += taken;
    unwritten_bytes_ -= taken;
    if (written_of_first_piece_ < piece.size()) return;
  }
}

void Output::discard() {
  unwritten_.clear();
  buffer_.clear();
  unwritten_bytes_ = written_of_first_piece_ = ready_bytes_ = 0;
}

void Output::release_memory() {
  // Growing the buffer anew after each tick would cost a flood a tenth of its speed.
  if (!std::exchange(buffer_was_busy_, false)) release_if_empty(buffer_);
}

}  // namespace lattice::gateway
