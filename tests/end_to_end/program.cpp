#include "end_to_end/program.h"

#include <fcntl.h>
#include <netinet/in.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <ostream>
#include <thread>

namespace lattice::testing {
namespace {

// Unlike a pipe, it never makes the writer wait.
Descriptor memory_file(std::string_view contents = "") {
  Descriptor file(memfd_create("stream", MFD_CLOEXEC));
  if (pwrite(file.get(), contents.data(), contents.size(), 0) != std::ssize(contents)) {
    system_error("cannot make a file in memory").or_throw();
  }
  fcntl(file.get(), F_SETFL, O_APPEND);
  return file;
}

std::string contents_of(const Descriptor& file) {
  return read_file("/proc/self/fd/" + std::to_string(file.get())).or_throw();
}

}  // namespace

void await(const std::string& what, const std::function<bool()>& condition) {
  const auto deadline = std::chrono::steady_clock::now() + kPatience;
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) throw Failure("gave up awaiting " + what);
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
}

std::size_t occurrences(std::string_view text, std::string_view part) {
  std::size_t count = 0;
  for (auto at = text.find(part); at != std::string_view::npos; at = text.find(part, at + 1)) {
    ++count;
  }
  return count;
}

std::ostream& operator<<(std::ostream& stream, const Outcome& outcome) {
  return stream << "status " << outcome.status << "\n" << outcome.out << outcome.err;
}

Program::Program(Words words, std::string_view input) : out_(memory_file()), err_(memory_file()) {
  const Descriptor in = memory_file(input);
  std::vector<char*> arguments;
  for (std::string& word : words) arguments.push_back(word.data());
  arguments.push_back(nullptr);
  std::vector<char*> variables;
  for (char** variable = environ; *variable != nullptr; ++variable) {
    if (!std::string_view(*variable).starts_with("LATTICE_")) variables.push_back(*variable);
  }
  variables.push_back(nullptr);

  // Orphans come to us, so that kill_group() can wait for them.
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  const pid_t test = getpid();
  pid_ = fork();
  if (pid_ < 0) system_error("cannot start " + words.front()).or_throw();
  if (pid_ == 0) {
    setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != test) _exit(1);
    dup2(in.get(), STDIN_FILENO);
    dup2(out_.get(), STDOUT_FILENO);
    dup2(err_.get(), STDERR_FILENO);
    execve(arguments.front(), arguments.data(), variables.data());
    _exit(127);
  }
  // Here too, so that the group exists whichever of us runs first.
  setpgid(pid_, pid_);
}

std::string Program::out() const { return contents_of(out_); }
std::string Program::err() const { return contents_of(err_); }

bool Program::running() {
  if (int status = 0; !status_ && waitpid(pid_, &status, WNOHANG) == pid_) {
    status_ = WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
  }
  return !status_;
}

bool Program::group_is_empty() const {
  siginfo_t ignored{};
  return waitid(P_PGID, pid_, &ignored, WEXITED | WNOHANG | WNOWAIT) != 0;
}

void Program::await_output(const std::string& text, std::size_t times) {
  await("the output \"" + text + "\"", [&] {
    const bool may_say_more = running();
    if (occurrences(out() + err(), text) >= times) return true;
    if (!may_say_more) throw Failure("a program ended without \"" + text + "\":\n" + err());
    return false;
  });
}

void Program::signal(int number) {
  if (running()) kill(pid_, number);
}

Outcome Program::finish() {
  await("the end of a program", [&] { return !running(); });
  return {status_.value_or(0), out(), err()};
}

void Program::kill_group() {
  // The number of a group that has ended may be another's by now.
  if (group_is_empty()) return;
  kill(-pid_, SIGKILL);
  while (waitpid(-pid_, nullptr, 0) > 0) {
  }
  status_ = status_.value_or(128 + SIGKILL);
}

Port::Port(bool listening) : socket_(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
  sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  auto* generic = reinterpret_cast<sockaddr*>(&address);
  socklen_t size = sizeof address;
  const int on = 1;
  if (bind(socket_.get(), generic, size) != 0 || getsockname(socket_.get(), generic, &size) != 0 ||
      setsockopt(socket_.get(), SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) != 0 ||
      (listening && listen(socket_.get(), 1) != 0)) {
    system_error("cannot reserve a port").or_throw();
  }
  number_ = ntohs(address.sin_port);
}

}  // namespace lattice::testing
