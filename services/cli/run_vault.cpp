#include <fmt/core.h>

#include "cli/process.h"
#include "vault/host/admin_api.h"
#include "vault/host/vault_host.h"

namespace lattice::cli {

void run_vault(const Globals& globals, const ServiceOptions& options) {
  Process process(globals, options, "vault");
  const settings::Settings& settings = process.settings;
  const auto store = process.open_store(vault::kVaultFormat);
  vault::VaultHost host({.run = options.run,
                         .settings = settings,
                         .content = process.content,
                         .sealing_key = process.secrets.sealing_key,
                         .store = *store,
                         .network = *process.network,
                         .clock = system_time_us});

  const vault::AdminBackend backend{
      .administer =
          [&](const pb::AdminRequest& request) {
            return process.ask<pb::AdminReply>(
                [&host, request](auto done) { host.administer(request, std::move(done)); });
          },
      .read_store =
          [&](const std::string& name, const pb::PageRequest& request) {
            return process.ask<pb::Page>([&host, name, request](auto done) {
              host.read_store(name, request, std::move(done));
            });
          }};
  const http::Server server(
      settings.http.listen, settings::http_port(settings), [&](const http::Request& request) {
        return request.path.starts_with("/api/")
                   ? vault::serve_admin(request, process.secrets.admin_token, backend)
                   : vault::serve_status(request, settings.shard.welcome);
      });
  const std::string& listen = settings.http.listen;
  write_file(
      process.shard.folder().url_file(),
      fmt::format("http://{}:{}\n", listen == "0.0.0.0" ? "127.0.0.1" : listen, server.port()))
      .or_throw();
  process.run(host);
}

}  // namespace lattice::cli
