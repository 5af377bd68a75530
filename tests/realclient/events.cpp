#include "events.h"

#include <cmath>

namespace {

std::vector<Value> queued_events;
std::mutex work_mutex;
std::vector<std::function<void()>> queued_work;

Value take_events() { return list_of(std::exchange(queued_events, {})); }

}  // namespace

void trace(const ST::string& line) {
  const std::chrono::duration<double> now = std::chrono::system_clock::now().time_since_epoch();
  fprintf(stderr, "%.3f %s\n", std::fmod(now.count(), 10'000), line.c_str());
}

void report(const char* kind, Fields fields) {
  fields.emplace_back("kind", kind);
  queued_events.push_back(dict_of(fields));
}

void report_fault(const ST::string& text) {
  trace("FAULT " + text);
  on_main_thread([text] { report("fault", {{"text", text}}); });
}

void report_assertion(const char* file, int line, const char* text) {
  report_fault(ST::format("{}:{}: {}", plFileName(file).GetFileName(), line, text));
}

void on_main_thread(std::function<void()> work) {
  const std::lock_guard lock(work_mutex);
  queued_work.push_back(std::move(work));
}

void run_main_thread_work() {
  std::unique_lock lock(work_mutex);
  const auto due = std::exchange(queued_work, {});
  lock.unlock();
  for (const auto& work : due) work();
}

void expose_events() {
  EXPOSE(take_events);
  EXPOSE(trace);
}
