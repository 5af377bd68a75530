#pragma once

#include <filesystem>
#include <string>

#include "base/files.h"

namespace lattice::settings {

// Where a shard keeps its files.
class DataFolder {
 public:
  explicit DataFolder(const std::filesystem::path& root) : root_(std::filesystem::absolute(root)) {}

  const std::filesystem::path& root() const { return root_; }
  std::filesystem::path settings_file() const { return root_ / "lattice.toml"; }
  std::filesystem::path keys_file() const { return root_ / "keys.toml"; }
  std::filesystem::path server_ini() const { return root_ / "server.ini"; }
  std::filesystem::path stores() const { return root_ / "stores"; }
  std::filesystem::path store(const std::string& service) const { return stores() / service; }
  // The folder for sockets, locks and process ids.
  std::filesystem::path run() const { return root_ / "run"; }
  std::filesystem::path pid_file(const std::string& service) const {
    return run() / (service + ".pid");
  }
  // The file in which the running vault notes its HTTP address.
  std::filesystem::path url_file() const { return run() / "vault.url"; }

  // Creates the folder, with run/ and stores/ closed to other users. Throws Failure.
  void create() const;

  // Claims `name` until the descriptor closes or the process dies. Invalid if it is taken.
  Descriptor try_lock(const std::string& name) const;

 private:
  std::filesystem::path root_;
};

}  // namespace lattice::settings
