#include "runtime/process/shard_files.h"

#include <fmt/core.h>

#include <algorithm>
#include <thread>

#include "base/log.h"
#include "base/random.h"
#include "base/text.h"
#include "bus/zmq_network.h"
#include "crypto/seal.h"
#include "store/journal/rocks_store.h"
#include "uru/content/paths.h"
#include "uru/protocol/server_ini.h"

namespace lattice::runtime {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

settings::Secrets generate_secrets() {
  bus::CurveKeys bus = bus::CurveKeys::generate();
  return {.auth = crypto::generate_keys(crypto::kAuthGenerator),
          .game = crypto::generate_keys(crypto::kGameGenerator),
          .gatekeeper = crypto::generate_keys(crypto::kGatekeeperGenerator),
          .file_key = {random_u32(), random_u32(), random_u32(), random_u32()},
          .sealing_key = random_bytes(crypto::kSealKeyBytes),
          .admin_token = to_hex(random_bytes(24)),
          .bus_binding = std::move(bus.binding),
          .bus_connecting = std::move(bus.connecting)};
}

ShardFiles::ShardFiles(const ShardOptions& shard_options)
    : shard_options_(shard_options),
      folder_(shard_options.data),
      settings_file_(shard_options.config.empty()
                         ? content::find_entry(folder_.root(), "lattice.toml")
                               .value_or(folder_.settings_file())
                         : fs::absolute(shard_options.config)),
      keys_file_(shard_options.keys.empty() ? folder_.keys_file()
                                            : fs::absolute(shard_options.keys)) {}

void ShardFiles::create_missing() const {
  const settings::Settings::Bus bus = settings().bus;
  folder_.create();
  if (fs::exists(import_stage(folder_)) && fs::is_empty(folder_.stores())) {
    throw Failure(
        "an import into {} has not finished; wait for it or run it again, or remove {} to start a "
        "new world",
        folder_.root().string(), import_stage(folder_).string());
  }
  // Services on several machines must be given the same secrets.
  if (!bus.vault.empty() || !bus.listen.empty()) return;
  if (fs::exists(settings_file_) && fs::exists(keys_file_)) return;
  const Descriptor lock = claim("tool");
  if (!fs::exists(settings_file_)) {
    write_file(settings_file_, settings::new_shard_toml()).or_throw();
  }
  if (fs::exists(keys_file_)) return;
  if (!fs::is_empty(folder_.stores())) {
    throw Failure::not_found(
        "{} is missing, and no stored password works without it; put it back, or make new "
        "secrets with: lattice keys",
        keys_file_.string());
  }
  create_secrets();
}

void ShardFiles::check_vault_store() const {
  const auto is_store = [](const fs::path& folder) { return journal::holds_store(folder); };
  if (is_store(folder_.store("vault")) ||
      std::ranges::none_of(fs::directory_iterator(folder_.stores()), is_store)) {
    return;
  }
  throw Failure::not_found(
      "{} is missing or empty, but the workers' stores are there; bring it back with lattice "
      "restore, or remove {} to start a new world",
      folder_.store("vault").string(), folder_.stores().string());
}

void ShardFiles::create_secrets() const { settings::write_secrets(keys_file_, generate_secrets()); }

Descriptor ShardFiles::claim(const std::string& name) const {
  const auto timeout = name == "tool" ? 30s : 2s;
  const auto deadline = std::chrono::steady_clock::now() + timeout;
  for (;; std::this_thread::sleep_for(10ms)) {
    if (Descriptor lock = folder_.try_lock(name); lock.valid()) return lock;
    if (std::chrono::steady_clock::now() < deadline) continue;
    throw Failure(
        "the data folder {} is in use by {}; stop that, or choose another folder with --data",
        folder_.root().string(),
        name == "up" ? "another lattice up, or an import" : "a running " + name);
  }
}

settings::Settings ShardFiles::settings() const {
  return settings::load(settings_file_, shard_options_.overrides);
}

settings::Secrets ShardFiles::secrets() const {
  if (std::error_code unreadable; !fs::exists(keys_file_, unreadable) && !unreadable) {
    throw Failure::not_found(
        "there is no {}; name the shard's folder with --data, or start a new one with: lattice up",
        keys_file_.string());
  }
  return settings::read_secrets(keys_file_);
}

content::Content load_content(const settings::Settings& settings,
                              const settings::Secrets& secrets) {
  // The build tree is laid out like an installation.
  const fs::path folder =
      settings.shard.content.empty()
          ? fs::read_symlink("/proc/self/exe").parent_path() / LATTICE_SAMPLE_DIR
          : fs::path(settings.shard.content);
  return content::load_content(folder.lexically_normal(), secrets.file_key,
                               settings.shard.static_ages);
}

void report_problems(const content::Content& content) {
  for (const content::Problem& problem : content.problems) log::warning("{}", problem.text());
  for (const content::Problem& warning : content.warnings) log::warning("{}", warning.text());
}

std::string server_ini(const settings::Settings& settings, const settings::Secrets& secrets) {
  const std::string& host = settings.gateway.public_host;
  const int status_port =
      settings.http.status_port > 0 ? settings.http.status_port : settings::http_port(settings);
  return protocol::format_server_ini(
      {.status_url = fmt::format("http://{}:{}/welcome", host, status_port),
       .display_name = settings.shard.name,
       .port = settings.gateway.port,
       .gate_host = host,
       // MoulKI and older clients ask no gatekeeper, which would only name this host again.
       .auth_host = host,
       .auth_key = secrets.auth.public_key,
       .game_key = secrets.game.public_key,
       .gate_key = secrets.gatekeeper.public_key});
}

void check_service_name(const std::string& name) {
  constexpr std::size_t kMaxSize = 63;
  const auto fits = [](unsigned char letter) {
    return std::isalnum(letter) != 0 || letter == '-' || letter == '_' || letter == '.';
  };
  if (name.empty() || name.size() > kMaxSize || name.front() == '.' ||
      !std::ranges::all_of(name, fits)) {
    throw Failure::invalid("\"{}\" cannot name a service; use up to {} letters, digits and -_.",
                           name, kMaxSize);
  }
}

}  // namespace lattice::runtime
