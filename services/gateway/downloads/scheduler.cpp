#include "gateway/downloads/scheduler.h"

namespace lattice::gateway {

// One step reads so much, and begins only when no more than that is queued.
constexpr std::size_t kStepBytes = 128 << 10;

void DownloadScheduler::add(Source source) {
  sources_.push_back(std::make_shared<Step>(Step{std::move(source)}));
  advance();
}

void DownloadScheduler::add_file(std::function<Result<Download>()> open, PieceEncoder encode) {
  add([open = std::move(open), encode = std::move(encode), offset = std::uint32_t{0},
       opened = std::shared_ptr<Result<Download>>()](std::string& out) mutable {
    if (!opened) opened = std::make_shared<Result<Download>>(open());
    if (!opened->ok()) {
      encode(opened->status(), 0, 0, out);
      return false;
    }
    Download& download = **opened;
    const Result<std::string> piece = download.next_piece();
    encode(piece, offset, download.size(), out);
    if (piece.ok()) offset += static_cast<std::uint32_t>(piece->size());
    return piece.ok() && !download.done();
  });
}

void DownloadScheduler::advance() {
  if (running_ || sources_.empty() || connection_.queued_bytes() > kStepBytes) return;
  running_ = std::make_shared<DownloadScheduler*>(this);
  offload_(
      [step = sources_.front()] {
        do {
          step->more = step->source(step->bytes);
        } while (step->more && step->bytes.size() < kStepBytes);
      },
      [alive = std::weak_ptr(running_)] {
        const auto locked = alive.lock();
        if (!locked) return;
        DownloadScheduler& self = **locked;
        self.running_.reset();
        if (self.connection_.conversation() == nullptr) return;
        Step& step = *self.sources_.front();
        self.connection_.output() += std::exchange(step.bytes, "");
        if (!step.more) self.sources_.pop_front();
      });
}

}  // namespace lattice::gateway
