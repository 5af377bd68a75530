#include "gateway/start.h"

#include <unistd.h>

#include <array>
#include <optional>
#include <thread>

#include "base/random.h"
#include "base/text.h"
#include "bus/roster.h"
#include "gateway/connections/tcp_server.h"
#include "gateway/gateway.h"
#include "runtime/http/server.h"
#include "runtime/process/process.h"
#include "runtime/process/status_page.h"

namespace lattice::gateway {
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

void run_gateway(const runtime::ShardOptions& shard_options,
                 const runtime::ServiceOptions& options) {
  // Gateways keep nothing, so on a cluster their names may come and go with their hosts.
  const bool is_local = runtime::ShardFiles(shard_options).settings().bus.vault.empty();
  const std::string name = !options.name.empty() ? options.name
                           : is_local            ? "gateway-0"
                                                 : host_name();
  runtime::Process process(shard_options, options, name);
  auto& own = process.settings.gateway;
  Descriptor port = bind_port(own.listen, own.port, process.supervised());
  own.port = port_of(port);
  if (!process.supervised()) {
    write_file(process.shard.folder().server_ini(),
               runtime::server_ini(process.settings, process.secrets))
        .or_throw();
  }

  // `background` comes second, so that its thread stops before the gateway whose files it reads.
  std::optional<Gateway> service;
  Background background(process.loop);
  service.emplace(Gateway::Parts{
      .id = bus::gateway_id(name, options.run, to_hex(random_bytes(4))),
      .settings = process.settings,
      .secrets = process.secrets,
      .content = process.content,
      .public_address = resolve_ipv4(own.public_host),
      .network = *process.network,
      .offload = [&](auto work, auto done) { background.run(std::move(work), std::move(done)); },
      .clock = system_time_us,
      .load_content = process.content_loader()});
  std::optional<TcpServer> server;
  server.emplace(process.loop, std::move(port), [&](auto socket, const std::string& address) {
    service->accept(std::move(socket), address);
  });
  process.loop.every(kTick, [&] {
    if (server) server->tick();
  });
  // The launcher asks at the gateways' address. Under `lattice up`, the first answers for all.
  std::optional<http::Server> status_server;
  if (process.settings.http.status_port >= 0 && (!process.supervised() || name == "gateway-0")) {
    const auto handle = [&](const http::Request& request) {
      return runtime::serve_status(request, [&] {
        return process.ask<std::string>([&](const auto& done) { done(service->welcome()); });
      });
    };
    status_server.emplace(own.listen, process.settings.http.status_port,
                          http::Server::Service{handle});
  }
  process.run(*service, [&] { server.reset(); });
}

}  // namespace lattice::gateway
