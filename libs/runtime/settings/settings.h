#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "base/clock.h"
#include "base/status.h"

namespace lattice::settings {

// Each member is a section of lattice.toml. table.cpp says what the settings mean.
struct Settings {
  struct Shard {
    std::string name = "Lattice";
    std::string welcome = "Shorah, and welcome.";
    std::string content;
    std::uint32_t build_id = 918;
    // Not a setting: the path of the static_ages.ini beside lattice.toml, if there is one.
    std::string static_ages;
  } shard;

  struct Gateway {
    std::string listen = "127.0.0.1";
    std::uint16_t port = 14617;
    std::string public_host = "127.0.0.1";
    bool allow_unencrypted = false;
    std::uint32_t hold_seconds = 120;
    std::uint32_t drain_seconds = 60;
  } gateway;

  struct Files {
    std::string root;
    std::string secure_root;
  } files;

  struct Limits {
    bool enabled = true;
    std::uint32_t connections_per_address = 256;
    std::uint32_t messages_per_second = 500;
    std::uint32_t bytes_per_second = 1 << 20;
    std::uint32_t handshake_seconds = 10;
    std::uint32_t idle_seconds = 300;
    std::uint32_t vault_megabytes_per_day = 64;
  } limits;

  struct Accounts {
    std::uint32_t players_per_account = 5;
    bool sign_up = false;
    std::uint32_t resume_seconds = 30;
  } accounts;

  struct Vault {
    bool enforce_rights = true;
    std::uint32_t neighborhood_size = 20;
    std::string neighborhood_name = "Hood";
    std::string neighborhood_owner_name = "DRC";
  } vault;

  struct Ages {
    std::vector<std::string> allowed_classes;
    std::uint32_t max_linger_seconds = 3600;
    bool relevance_regions = true;
    std::uint32_t snapshot_bytes = 4 << 20;
  } ages;

  struct Games {
    bool blue_spiral = true;
    bool announce_blue_spiral = true;
    bool marker = true;
    bool heek = true;
    bool var_sync = true;
  } games;

  struct History {
    std::uint32_t keep_days = 30;
    std::uint32_t max_megabytes = 2048;

    std::uint64_t keep_us() const { return keep_days * kDayUs; }
    std::uint64_t max_bytes() const { return std::uint64_t{max_megabytes} << 20; }
  } history;

  struct Bus {
    std::string vault;
    std::string listen;
    std::string advertise;
    std::uint32_t gateway_timeout_seconds = 30;
  } bus;

  struct Http {
    std::string listen = "127.0.0.1";
    // -1 is the game's port plus one.
    std::int32_t port = -1;
    std::int32_t status_port = -1;
    std::int32_t health_port = -1;
  } http;

  struct Log {
    std::string level = "info";
    std::string format = "text";
  } log;
};

// "section.name" and its value as text.
using Override = std::pair<std::string, std::string>;

// Applies to `defaults` the `file` if it exists, the environment (LATTICE_SECTION_NAME) and then
// `overrides`. Folders named in the file are relative to it. Throws Failure, naming the setting.
Settings load(const std::filesystem::path& file, const std::vector<Override>& overrides,
              Settings defaults = {});

void apply_overrides(const std::vector<Override>& overrides, Settings& settings);

// The static_ages.ini in the folder of a settings file. Empty if there is none.
std::filesystem::path static_ages_beside(const std::filesystem::path& file);

// A lattice.toml that explains each setting, and sets those that differ from their defaults.
std::string to_toml(Settings settings);
// A new shard's lattice.toml. It sets what differs for new shards, since changing a default would
// change existing ones too.
inline std::string new_shard_toml() { return to_toml({.games = {.announce_blue_spiral = false}}); }

// Where the vault answers HTTP. 0 is any free port.
std::uint16_t http_port(const Settings& settings);

}  // namespace lattice::settings
