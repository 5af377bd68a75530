#include "migrate/dirtsand/lines.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/text.h"

namespace lattice::dirtsand {
namespace {

using namespace std::string_view_literals;
using content::kUtf8Bom;
using content::Transcoder;

// A dump starts with ASCII, so its first bytes show a wide encoding even without a byte-order mark.
const char* wide_encoding(std::string_view start) {
  if (start.size() < 4) return nullptr;
  if (start[2] == '\0' && start[3] == '\0' && start[0] != '\0') return "UTF-32LE";
  if (start.starts_with("\0\0"sv) && start[3] != '\0') return "UTF-32BE";
  if (start.starts_with("\xFF\xFE") || (start[0] != '\0' && start[1] == '\0')) return "UTF-16LE";
  if (start.starts_with("\xFE\xFF") || (start[0] == '\0' && start[1] != '\0')) return "UTF-16BE";
  return nullptr;
}

}  // namespace

Lines::Lines(const std::string& path, ReadProgress progress) : file_(path, std::move(progress)) {
  buffer_ = file_.next_piece();
  if (const char* encoding = wide_encoding(buffer_)) {
    wide_ = Transcoder::open(encoding);
    if (!wide_) fail(fmt::format("this system cannot read {}; save the file as UTF-8", encoding));
    undecoded_ = std::exchange(buffer_, {});
    fill();
  }
  encoding_is_known_ = wide_ || buffer_.starts_with(kUtf8Bom);
  const std::string_view first = std::string_view(buffer_).substr(0, buffer_.find('\n'));
  crlf_ = first.ends_with('\r');
  if (first.find('\0') != std::string_view::npos) {
    throw Failure::invalid(
        name() + " is not text; make a plain dump with: pg_dump --file dump.sql dirtsand");
  }
  if (first.size() == buffer_.size() && std::ranges::count(first, '\r') > 1) {
    throw Failure::invalid(name() +
                           " has lines that end in CR alone; convert it with: tr '\\r' '\\n'");
  }
}

bool Lines::fill() {
  std::string piece = file_.next_piece();
  const bool more = !piece.empty();
  if (wide_) {
    auto text = wide_->take(undecoded_ += piece);
    if (!text) fail("what follows is not valid UTF-16 or UTF-32; make a new dump");
    piece = std::move(*text);
  }
  buffer_.erase(0, std::exchange(at_, 0));
  buffer_ += piece;
  return more;
}

bool Lines::next(std::string& line) {
  std::size_t end = buffer_.find('\n', at_);
  for (bool more = true; more && end == std::string::npos;) {
    const std::size_t searched = buffer_.size() - at_;
    if (searched > kMaxBytes) {
      fail(fmt::format("the next line is longer than {} bytes; make a new dump", kMaxBytes));
    }
    more = fill();
    end = buffer_.find('\n', searched);
  }
  if (at_ == buffer_.size()) return false;
  ++number_;
  ended_ = end != std::string::npos;
  line.assign(buffer_, at_, ended_ ? end - at_ : end);
  at_ = ended_ ? end + 1 : buffer_.size();
  // Old editors end a file with Ctrl-Z.
  if (!ended_) line.resize(line.find_last_not_of("\x1A\0"sv) + 1);
  if (number_ == 1 && line.starts_with(kUtf8Bom)) line.erase(0, kUtf8Bom.size());
  // Unless the first line ended in CR LF, a CR before a line's end can be part of an INSERT's text.
  if (crlf_ && line.ends_with('\r')) line.pop_back();
  if (declared_) {
    auto text = declared_->take(line);
    if (!text || !line.empty()) {
      fail("it is not in the encoding that the dump declares; dump again with --encoding UTF8");
    }
    line = std::move(*text);
  }
  return true;
}

void Lines::declare_encoding(const std::string& name) {
  std::string known = ascii_lower(name);
  declared_.reset();
  // SQL_ASCII passes on what DIRTSAND wrote, which is UTF-8.
  if (encoding_is_known_ || known == "utf8" || known == "utf-8" || known == "unicode" ||
      known == "sql_ascii") {
    return;
  }
  std::ranges::replace(known, '_', '-');
  if (known.starts_with("win")) known.replace(0, 3, "cp");
  declared_ = Transcoder::open(known);
  if (!declared_) {
    fail(fmt::format("the encoding {} is unknown; dump again with --encoding UTF8", name));
  }
}

void Lines::fail(const std::string& cause) const {
  throw Failure::invalid("{}:{}: {}", name(), number_, cause);
}

}  // namespace lattice::dirtsand
