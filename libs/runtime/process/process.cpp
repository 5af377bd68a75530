#include "runtime/process/process.h"

#include <sys/prctl.h>
#include <unistd.h>

#include <optional>
#include <thread>

#include "base/log.h"
#include "runtime/http/server.h"
#include "runtime/monitor/prometheus.h"
#include "runtime/monitor/reports.h"
#include "store/journal/buffered_store.h"

namespace lattice::runtime {
namespace {

Descriptor prepare(const ShardFiles& shard, const std::string& name) {
  check_service_name(name);
  const settings::Settings::Log chosen = shard.settings().log;
  log::configure(name, chosen.level, chosen.format).or_throw();
  shard.create_missing();
  return shard.claim(name);
}

// Runs on the loop, so that a service whose loop is stuck does not pass for healthy.
http::Response health(const Service& service, const std::string& path) {
  if (path == "/healthz") return {200, "ok\n"};
  if (path == "/readyz") {
    return service.ready() ? http::Response{200, "ready\n"} : http::Response{503, "not ready\n"};
  }
  if (path == "/metrics") {
    return {200, monitor::prometheus_text(service.metrics()), monitor::kPrometheusType};
  }
  return {404, "there is no such page\n"};
}

}  // namespace

Process::Process(const ShardOptions& shard_options, const ServiceOptions& options,
                 const std::string& name)
    : options_(options),
      name_(name),
      shard(shard_options),
      lock(prepare(shard, name)),
      settings(shard.settings()),
      secrets(shard.secrets()),
      accepted(shard.folder(), supervised() ? "vault" : name),
      content(starting_content()),
      network(bus::ZmqNetwork::create(loop, shard.folder().run(),
                                      {secrets.bus_binding, secrets.bus_connecting})) {
  // `lattice up` starts us through /proc/self/exe, and has reported the problems already.
  if (supervised()) prctl(PR_SET_NAME, "lattice");
  if (!supervised()) report_problems(content);
  raise_open_file_limit();
}

std::unique_ptr<journal::Store> Process::open_store(const journal::Format& format) {
  return journal::buffered(
      journal::open_store(shard.folder().store(name_), format, [this] { loop.post([] {}); }));
}

content::Content Process::starting_content() const {
  const bool decides = name_ == "vault" && !supervised();
  // Naming another folder is no accident.
  if (auto kept = !decides || accepted.is_last_folder(settings) ? accepted.read() : std::nullopt) {
    if (decides) {
      log::info(
          "keeps the content that it had before it crashed; to read the folder: lattice content "
          "reload");
    }
    return std::move(*kept);
  }
  content::Content loaded = load_content(settings, secrets);
  if (!decides) keep_own_copy(loaded);
  return loaded;
}

void Process::keep_own_copy(const content::Content& followed) const {
  if (supervised()) return;
  if (const Status kept = accepted.write(followed); !kept.ok()) log::warning("{}", kept.message());
}

content::Content Process::read_content_folder() const {
  // static_ages.ini may have been added or removed since the start.
  settings::Settings now = settings;
  now.shard.static_ages = settings::static_ages_beside(shard.settings_file());
  return load_content(now, secrets);
}

std::function<content::Content(const std::string&)> Process::content_loader() const {
  return [this](const std::string& digest) {
    std::optional<content::Content> found = supervised() ? accepted.read() : std::nullopt;
    if (found && monitor::digest_of(*found) == digest) return std::move(*found);
    found = read_content_folder();
    if (monitor::digest_of(*found) != digest) {
      throw Failure("its content folder differs from the vault's");
    }
    keep_own_copy(*found);
    return std::move(*found);
  };
}

void Process::run(Service& service, const loop::Task& on_stopping) {
  bool stopping = false;
  const auto stop = [&](bool patiently) {
    // A second signal stops the service without waiting for players.
    const bool again = std::exchange(stopping, true);
    if (!again) on_stopping();
    service.stop(patiently && !again);
  };
  loop.on_signal(SIGTERM, [&] { stop(true); });
  loop.on_signal(kStopNowSignal, [&] { stop(false); });
  // Under `lattice up`, Ctrl-C is for the supervisor, which stops the services in order.
  if (!supervised()) loop.on_signal(SIGINT, [&] { stop(false); });
  loop.every(kTick, [&] { service.tick(); });

  std::optional<http::Server> health_server;
  if (settings.http.health_port >= 0) {
    const auto handle = [&](const http::Request& request) {
      try {
        return ask<http::Response>(
            [&, path = request.path](const auto& done) { done(health(service, path)); });
      } catch (const Failure& failure) {
        return http::Response{503, failure.what()};
      }
    };
    health_server.emplace(settings.http.listen, settings.http.health_port,
                          http::Server::Service{handle});
  }
  // Whichever way the loop ends, threads that wait for it must stop waiting.
  const std::unique_ptr<std::atomic<bool>, void (*)(std::atomic<bool>*)> end_waits(
      &ended_, [](std::atomic<bool>* ended) { *ended = true; });

  bool announced = false;
  loop.run([&] {
    service.end_turn();
    network->end_turn();
    if (const auto rest = service.next_turn()) {
      std::this_thread::sleep_for(*rest);
      loop.post([] {});
    }
    if (const auto span = service.next_deadline()) loop.wake_within(*span);
    if (service.stopped()) loop.stop();
    if (announced || !service.ready()) return;
    announced = true;
    if (!supervised()) return log::info("ready");
    if (write(options_.ready_descriptor, "r", 1) != 1) log::warning("lattice up has gone");
  });
}

}  // namespace lattice::runtime
