#include "runtime/settings/secrets.h"

#include <fmt/format.h>

#include "base/files.h"
#include "crypto/base64.h"
#include "crypto/seal.h"
#include "runtime/settings/toml_file.h"

namespace lattice::settings {
namespace {

class SecretsFile {
 public:
  explicit SecretsFile(const std::filesystem::path& file) : file_(file), values_(read_toml(file)) {}

  std::string text(const std::string& key) const {
    const auto found = values_.find(key);
    const auto* text =
        found == values_.end() ? nullptr : std::get_if<std::string>(&found->second.value);
    if (text == nullptr || text->empty()) fail(key, "is missing");
    return *text;
  }

  std::string bytes(const std::string& key, std::size_t size) const {
    const auto decoded = crypto::from_base64(text(key));
    if (!decoded || decoded->size() != size) fail(key, fmt::format("is not {} bytes", size));
    return *decoded;
  }

  content::DroidKey droid_key(const std::string& key) const {
    const auto parsed = content::parse_droid_key(text(key));
    if (!parsed) fail(key, "is not 32 hex digits");
    return *parsed;
  }

  crypto::KeyPair pair(const std::string& name, std::uint32_t generator) const {
    auto keys = crypto::derive_keys(generator, bytes(name + ".n", crypto::kKeyBytes),
                                    bytes(name + ".k", crypto::kKeyBytes));
    if (!keys.ok()) fail(name, "is no key: " + keys.status().message());
    return *keys;
  }

 private:
  [[noreturn]] void fail(const std::string& key, const std::string& fault) const {
    throw Failure::damaged("{}: {} {}; restore the file", file_.string(), key, fault);
  }

  std::filesystem::path file_;
  std::map<std::string, Assignment> values_;
};

}  // namespace

Secrets read_secrets(const std::filesystem::path& file) {
  const SecretsFile stored(file);
  return {.auth = stored.pair("auth", crypto::kAuthGenerator),
          .game = stored.pair("game", crypto::kGameGenerator),
          .gatekeeper = stored.pair("gatekeeper", crypto::kGatekeeperGenerator),
          .file_key = stored.droid_key("file_key"),
          .sealing_key = stored.bytes("sealing_key", crypto::kSealKeyBytes),
          .admin_token = stored.text("admin_token"),
          .bus_binding = stored.text("bus.binding"),
          .bus_connecting = stored.text("bus.connecting")};
}

void write_secrets(const std::filesystem::path& file, const Secrets& secrets) {
  std::string text = fmt::format(
      "# This shard's secrets. Keep a copy in a safe place, apart from your backups: without them\n"
      "# no password works, and every player needs a new server.ini.\n"
      "admin_token = \"{}\"\nsealing_key = \"{}\"\nfile_key = \"{:08x}\"\n"
      "\n[bus]\nbinding = \"{}\"\nconnecting = \"{}\"\n",
      secrets.admin_token, crypto::to_base64(secrets.sealing_key), fmt::join(secrets.file_key, ""),
      secrets.bus_binding, secrets.bus_connecting);
  for (const auto& [name, keys] : {std::pair{"auth", &secrets.auth},
                                   {"game", &secrets.game},
                                   {"gatekeeper", &secrets.gatekeeper}}) {
    text += fmt::format("\n[{}]\nn = \"{}\"\nk = \"{}\"\n", name,
                        crypto::to_base64(keys->public_key.n), crypto::to_base64(keys->k));
  }
  write_file(file, text, 0600).or_throw();
}

}  // namespace lattice::settings
