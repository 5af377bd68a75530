#include "cli/up/supervisor.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <climits>

#include "base/log.h"
#include "runtime/process/options.h"

namespace lattice::cli {
namespace {

constexpr std::uint64_t kStopTicks = 20 * kTicksPerSecond;
// A child that ends sooner than this is restarted after ever longer delays.
constexpr std::uint64_t kSteadyTicks = 5 * kTicksPerSecond;
constexpr std::uint64_t kMaxDelayTicks = 5 * kTicksPerSecond;

std::string describe_end(int status) {
  return WIFSIGNALED(status) ? fmt::format("was ended by signal {}", WTERMSIG(status))
                             : fmt::format("exited with status {}", WEXITSTATUS(status));
}

bool is_ignored(int signal) {
  struct sigaction action {};
  return sigaction(signal, nullptr, &action) == 0 && action.sa_handler == SIG_IGN;
}

}  // namespace

Supervisor::Supervisor(const settings::DataFolder& folder, const std::vector<Child>& children)
    : folder_(folder) {
  for (const Child& child : children) slots_.push_back({child});
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC | O_NONBLOCK) != 0)
    system_error("cannot make a pipe").or_throw();
  ready_reader_ = Descriptor(ends[0]);
  ready_writer_ = Descriptor(ends[1]);
  ready_watch_ = loop_.watch(ready_reader_.get());
}

Supervisor::~Supervisor() {
  for (const Slot& slot : slots_) {
    if (slot.pid != 0 && kill(slot.pid, SIGKILL) == 0) waitpid(slot.pid, nullptr, 0);
    unlink(folder_.pid_file(slot.child.name).c_str());
  }
}

void Supervisor::run(const std::function<void()>& on_ready) {
  const auto stop = [this] {
    if (!std::exchange(stopping_, true)) log::info("stopping");
  };
  loop_.on_signal(SIGINT, stop);
  loop_.on_signal(SIGTERM, stop);
  if (!is_ignored(SIGHUP)) loop_.on_signal(SIGHUP, stop);
  loop_.on_signal(SIGCHLD, [this] { reap(); });
  loop_.every(kTick, [this] { tick(); });
  count_ready(on_ready);
  for (Slot& slot : slots_) start(slot);
  loop_.run([this] {
    if (stopping_) stop_next();
  });
  if (!failed_.empty()) throw Failure(failed_ + " could not start, for the reason given above");
}

void Supervisor::start(Slot& slot) {
  std::vector<std::string> words = {"lattice"};
  words.insert(words.end(), slot.child.arguments.begin(), slot.child.arguments.end());
  words.insert(words.end(), {"--ready-fd", std::to_string(ready_writer_.get())});
  std::vector<char*> argv;
  for (std::string& word : words) argv.push_back(word.data());
  argv.push_back(nullptr);

  const pid_t supervisor = getpid();
  const pid_t pid = fork();
  if (pid < 0) system_error("cannot start " + slot.child.name).or_throw();
  if (pid == 0) {
    prctl(PR_SET_PDEATHSIG, runtime::kStopNowSignal);
    if (getppid() != supervisor) _exit(1);
    // The terminal sends these to the whole group, but the order of stopping is ours to keep.
    std::signal(SIGINT, SIG_IGN);
    std::signal(SIGHUP, SIG_IGN);
    fcntl(ready_writer_.get(), F_SETFD, 0);
    // /proc/self/exe is this very program, even if its file has been replaced since.
    execv("/proc/self/exe", argv.data());
    _exit(127);
  }
  slot.pid = pid;
  slot.started_tick = ticks_;
  const Status noted = write_file(folder_.pid_file(slot.child.name), fmt::format("{}\n", pid));
  if (!noted.ok()) log::warning("{}", noted.message());
}

void Supervisor::reap() {
  for (Slot& slot : slots_) {
    int status = 0;
    if (slot.pid == 0 || waitpid(slot.pid, &status, WNOHANG) != slot.pid) continue;
    slot.pid = 0;
    if (stopping_) continue;
    if (ready_count_ < slots_.size()) {
      failed_ = slot.child.name;
      stopping_ = true;
      continue;
    }
    log::warning("{} {}; starting it again", slot.child.name, describe_end(status));
    // Only an early failure delays the next start. SIGKILL and a clean exit say nothing about it.
    const bool fails_to_start =
        ticks_ - slot.started_tick < kSteadyTicks &&
        !(WIFSIGNALED(status) ? WTERMSIG(status) == SIGKILL : WEXITSTATUS(status) == 0);
    slot.delay_ticks = fails_to_start ? std::min(2 * slot.delay_ticks + 1, kMaxDelayTicks) : 0;
    slot.restart_tick = ticks_ + slot.delay_ticks;
  }
}

void Supervisor::tick() {
  ++ticks_;
  for (Slot& slot : slots_) {
    if (slot.pid == 0 && !stopping_ && ticks_ > slot.restart_tick) start(slot);
    if (slot.pid != 0 && slot.kill_tick == ticks_) {
      log::warning("{} does not stop; killing it", slot.child.name);
      kill(slot.pid, SIGKILL);
    }
  }
}

void Supervisor::count_ready(const std::function<void()>& on_ready) {
  for (char byte = 0; read(ready_reader_.get(), &byte, 1) == 1;) {
    if (++ready_count_ == slots_.size() && !stopping_) on_ready();
  }
  ready_watch_->when_readable([this, &on_ready] { count_ready(on_ready); });
}

void Supervisor::stop_next() {
  const auto order = [](const Slot& slot) {
    return slot.pid == 0 ? INT_MAX : slot.child.stop_order;
  };
  const int first = order(*std::ranges::min_element(slots_, {}, order));
  if (first == INT_MAX) return loop_.stop();
  for (Slot& slot : slots_) {
    if (order(slot) != first || slot.kill_tick != 0) continue;
    slot.kill_tick = ticks_ + kStopTicks;
    kill(slot.pid, runtime::kStopNowSignal);
  }
}

}  // namespace lattice::cli
