#include "runtime/loop/loop.h"

#include <asio/io_context.hpp>
#include <asio/posix/stream_descriptor.hpp>
#include <asio/post.hpp>
#include <asio/signal_set.hpp>
#include <asio/steady_timer.hpp>

#include <list>

namespace lattice::loop {
namespace {

// Bounds a turn, so that output is never starved by input.
constexpr int kTasksPerTurn = 256;

class AsioWatch final : public Watch {
 public:
  AsioWatch(asio::io_context& io, int descriptor) : descriptor_(io, descriptor) {}
  ~AsioWatch() override { descriptor_.release(); }

  void when_readable(Task task) override { wait(Descriptor::wait_read, std::move(task)); }
  void when_writable(Task task) override { wait(Descriptor::wait_write, std::move(task)); }

 private:
  using Descriptor = asio::posix::stream_descriptor;

  void wait(Descriptor::wait_type type, Task task) {
    // A wait that has already completed cannot be cancelled, so it checks that we still exist.
    descriptor_.async_wait(type, [alive = std::weak_ptr(alive_), task = std::move(task)](auto) {
      if (!alive.expired()) task();
    });
  }

  Descriptor descriptor_;
  std::shared_ptr<bool> alive_ = std::make_shared<bool>();
};

void repeat(asio::steady_timer& timer, Duration period, Task task) {
  timer.expires_after(period);
  timer.async_wait([&timer, period, task = std::move(task)](const asio::error_code& error) {
    if (error) return;
    repeat(timer, period, task);
    task();
  });
}

void repeat(asio::signal_set& signals, Task task) {
  signals.async_wait([&signals, task = std::move(task)](const asio::error_code& error, int) {
    if (error) return;
    repeat(signals, task);
    task();
  });
}

}  // namespace

struct Loop::Parts {
  asio::io_context io{1};
  asio::executor_work_guard<asio::io_context::executor_type> keep_running{io.get_executor()};
  std::list<asio::steady_timer> timers;
  std::list<asio::signal_set> signals;
  asio::steady_timer alarm{io};
};

Loop::Loop() : parts_(std::make_unique<Parts>()) {}
Loop::~Loop() = default;

std::unique_ptr<Watch> Loop::watch(int descriptor) {
  return std::make_unique<AsioWatch>(parts_->io, descriptor);
}

void Loop::every(Duration period, Task task) {
  repeat(parts_->timers.emplace_back(parts_->io), period, std::move(task));
}

void Loop::wake_within(Duration span) {
  const auto now = std::chrono::steady_clock::now();
  // Resetting the timer cancels its wait, which causes a turn, so an early enough one is kept.
  const auto set = parts_->alarm.expiry();
  if (set > now && set <= now + span + std::chrono::milliseconds(1)) return;
  parts_->alarm.expires_at(now + span);
  parts_->alarm.async_wait([](const asio::error_code&) {});
}

void Loop::on_signal(int signal, Task task) {
  repeat(parts_->signals.emplace_back(parts_->io, signal), std::move(task));
}

void Loop::post(Task task) { asio::post(parts_->io, std::move(task)); }

void Loop::run(const Task& end_turn) {
  end_turn();
  while (parts_->io.run_one() > 0) {
    for (int tasks = 1; tasks < kTasksPerTurn && parts_->io.poll_one() > 0;) ++tasks;
    end_turn();
  }
}

void Loop::stop() { parts_->io.stop(); }

}  // namespace lattice::loop
