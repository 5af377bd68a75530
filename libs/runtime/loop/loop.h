#pragma once

#include <functional>
#include <memory>

#include "base/clock.h"

namespace lattice::loop {

using Task = std::function<void()>;

// Waits for one descriptor, which it does not own. Each wait fires once, and never after the
// watch is destroyed.
class Watch {
 public:
  virtual ~Watch() = default;
  virtual void when_readable(Task task) = 0;
  virtual void when_writable(Task task) = 0;
};

// The one thread of a service. It runs in turns: all that is ready, then one call that sends
// what they produced, so that a busy service batches by itself. Keeps asio out of other headers.
class Loop {
 public:
  Loop();
  ~Loop();

  std::unique_ptr<Watch> watch(int descriptor);
  // A late call is not made up for, so counting calls measures the time that the process ran.
  void every(Duration period, Task task);
  // Makes a turn happen within about `span`, even if no input comes.
  void wake_within(Duration span);
  void on_signal(int signal, Task task);
  // The only method that other threads may call.
  void post(Task task);

  void run(const Task& end_turn);
  void stop();

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace lattice::loop
