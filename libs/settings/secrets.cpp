#include "settings/secrets.h"

#include <fmt/format.h>

#include "base/files.h"
#include "base/text.h"
#include "crypto/base64.h"
#include "crypto/seal.h"
#include "journal/keys.h"
#include "settings/toml_file.h"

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

  std::string bytes(const std::string& key, std::size_t size, auto decode) const {
    const auto decoded = decode(text(key));
    if (!decoded || decoded->size() != size) fail(key, fmt::format("is not {} bytes", size));
    return *decoded;
  }

  crypto::KeyPair pair(const std::string& name, std::uint32_t generator) const {
    auto keys =
        crypto::derive_keys(generator, bytes(name + ".n", crypto::kKeyBytes, crypto::from_base64),
                            bytes(name + ".k", crypto::kKeyBytes, crypto::from_base64));
    if (!keys.ok()) fail(name, "is no key: " + keys.status().message());
    return *keys;
  }

 private:
  [[noreturn]] void fail(const std::string& key, const std::string& fault) const {
    throw Failure(fmt::format("{}: {} {}; restore the file", file_.string(), key, fault));
  }

  std::filesystem::path file_;
  std::map<std::string, Assignment> values_;
};

}  // namespace

Secrets read_secrets(const std::filesystem::path& file) {
  const SecretsFile stored(file);
  Secrets secrets{
      .auth = stored.pair("auth", crypto::kAuthGenerator),
      .game = stored.pair("game", crypto::kGameGenerator),
      .gatekeeper = stored.pair("gatekeeper", crypto::kGatekeeperGenerator),
      .sealing_key = stored.bytes("sealing_key", crypto::kSealKeyBytes, crypto::from_base64),
      .admin_token = stored.text("admin_token"),
      .bus_binding = stored.text("bus.binding"),
      .bus_connecting = stored.text("bus.connecting")};
  const std::string words = stored.bytes("file_key", sizeof secrets.file_key, from_hex);
  for (std::size_t at = 0; at < secrets.file_key.size(); ++at) {
    secrets.file_key.at(at) = journal::last_key_part<std::uint32_t>(words.substr(4 * at, 4));
  }
  return secrets;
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
