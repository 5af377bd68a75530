#pragma once

#include <atomic>
#include <future>
#include <memory>
#include <string>

#include "bus/zmq_network.h"
#include "runtime/loop/loop.h"
#include "runtime/loop/service.h"
#include "runtime/process/accepted_content.h"
#include "runtime/process/shard_files.h"
#include "store/journal/rocks_store.h"

namespace lattice::runtime {

// What the three services have in common: their files, the loop, the bus, signals and health.
class Process {
 public:
  Process(const ShardOptions& shard_options, const ServiceOptions& options,
          const std::string& name);

  std::unique_ptr<journal::Store> open_store(const journal::Format& format);
  content::Content read_content_folder() const;
  // For a gateway or a worker: finds the content that the vault names by its digest.
  std::function<content::Content(const std::string& digest)> content_loader() const;
  bool supervised() const { return options_.ready_descriptor >= 0; }

  // Runs the loop until the service has stopped. `on_stopping` is called at the first stop signal.
  void run(
      Service& service, const loop::Task& on_stopping = [] {});

  // Lets another thread ask the service: runs `start` on the loop, and waits until that calls the
  // callback that it is given. Throws Failure on a timeout, or if the loop has ended.
  template <class T>
  T ask(std::function<void(std::function<void(const T&)>)> start) {
    const auto promise = std::make_shared<std::promise<T>>();
    std::future<T> answer = promise->get_future();
    loop.post([start = std::move(start), promise] {
      start([promise](const T& value) { promise->set_value(value); });
    });
    for (int waits = 0; answer.wait_for(kTick) != std::future_status::ready; ++waits) {
      if (ended_) throw Failure(name_ + " is stopping; try again when it is back");
      if (waits > kTimeoutTicks) throw Failure("no answer in time; see the log of " + name_);
    }
    return answer.get();
  }

 private:
  content::Content starting_content() const;
  void keep_own_copy(const content::Content& followed) const;

  static constexpr int kTimeoutTicks = 30 * kTicksPerSecond;

  const ServiceOptions& options_;
  const std::string name_;
  std::atomic<bool> ended_ = false;

 public:
  const ShardFiles shard;
  const Descriptor lock;
  settings::Settings settings;
  const settings::Secrets secrets;
  const AcceptedContent accepted;
  const content::Content content;
  loop::Loop loop;
  const std::unique_ptr<bus::ZmqNetwork> network;
};

}  // namespace lattice::runtime
