#include <unistd.h>

#include <array>
#include <optional>
#include <thread>

#include "base/random.h"
#include "base/text.h"
#include "bus/roster.h"
#include "cli/api/server.h"
#include "cli/process.h"
#include "gateway/gateway.h"
#include "gateway/tcp_server.h"

namespace lattice::cli {
namespace {

std::string host_name() {
  std::array<char, 64> name{};
  gethostname(name.data(), name.size() - 1);
  return name.data();
}

// A thread for work that may wait for the disk.
class Background {
 public:
  explicit Background(loop::Loop& main) : main_(main), thread_([this] { loop_.run([] {}); }) {}
  ~Background() {
    loop_.post([this] { loop_.stop(); });
    thread_.join();
  }

  void run(loop::Task work, loop::Task done) {
    loop_.post([this, work = std::move(work), done = std::move(done)] {
      work();
      main_.post(done);
    });
  }

 private:
  loop::Loop& main_;
  loop::Loop loop_;
  std::thread thread_;
};

}  // namespace

void run_gateway(const Globals& globals, const ServiceOptions& options) {
  // Gateways keep nothing, so on a cluster their names may come and go with their hosts.
  const bool is_local = Shard(globals).settings().bus.vault.empty();
  const std::string name = !options.name.empty() ? options.name
                           : is_local            ? "gateway-0"
                                                 : host_name();
  Process process(globals, options, name);
  auto& own = process.settings.gateway;
  Descriptor port = gateway::bind_port(own.listen, own.port, process.supervised());
  own.port = gateway::port_of(port);
  if (!process.supervised()) {
    write_file(process.shard.folder().server_ini(), server_ini(process.settings, process.secrets))
        .or_throw();
  }

  // Declared so that the thread stops before the gateway whose files it reads.
  std::optional<gateway::Gateway> service;
  Background background(process.loop);
  service.emplace(gateway::Gateway::Parts{
      .id = bus::gateway_id(name, options.run, to_hex(random_bytes(4))),
      .settings = process.settings,
      .secrets = process.secrets,
      .content = process.content,
      .public_address = gateway::resolve_ipv4(own.public_host),
      .network = *process.network,
      .offload = [&](auto work, auto done) { background.run(std::move(work), std::move(done)); },
      .clock = system_time_us,
      .load_content = process.content_loader()});
  std::optional<gateway::TcpServer> server;
  server.emplace(process.loop, std::move(port), [&](auto socket, const std::string& address) {
    service->accept(std::move(socket), address);
  });
  process.loop.every(kTick, [&] {
    if (server) server->tick();
  });
  // The launcher asks at the gateways' address. Under `lattice up`, one answers for all.
  std::optional<http::Server> status_server;
  if (process.settings.http.status_port >= 0 && (!process.supervised() || name == "gateway-0")) {
    status_server.emplace(own.listen, process.settings.http.status_port, [&](const auto& request) {
      return serve_status(request, [&] {
        return process.ask<std::string>([&](const auto& done) { done(service->welcome()); });
      });
    });
  }
  process.run(*service, [&] { server.reset(); });
}

}  // namespace lattice::cli
