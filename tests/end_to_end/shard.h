#pragma once

#include <gmock/gmock.h>

#include <list>
#include <string>

#include "client/explorer.h"
#include "end_to_end/program.h"
#include "runtime/http/http.h"
#include "support/files.h"

namespace lattice::testing {

inline const std::string kPassword = "shorah";
inline const client::ConnectOptions kPatiently{.timeout = kPatience};

// The rows of a list that a command printed as JSON, each with only `fields`, joined by spaces.
Words rows_of(const std::string& json, const Words& fields);

// Status 1, with the text on standard error.
::testing::Matcher<Outcome> FailsWith(const std::string& text);

http::Response get(const std::string& origin, const std::string& path);

// A data folder and the real programs that run on it. If the test fails, their logs are shown.
class Shard {
 public:
  // The folder gets the keys that the build made, since making them is the slow part of a start.
  explicit Shard(const std::string& folder_name = "shard");
  ~Shard();

  const TempFolder& scratch() const { return scratch_; }
  const std::filesystem::path& data() const { return data_; }
  std::filesystem::path store(const std::string& name) const { return data_ / "stores" / name; }
  protocol::ServerIni ini() const;
  std::string url() const;

  // Each runs `lattice` on this folder, where any port that is not named is a free one.
  Program& launch(const Words& words, std::string_view input = "");
  Outcome run(const Words& words, std::string_view input = "");
  // Gives the standard output, and throws unless the command succeeds.
  std::string must(const Words& words, std::string_view input = "");
  Words list(const std::string& noun, const Words& fields);

  // Both return once it is ready.
  Program& up(Words options = {});
  Program& start(const Words& words);
  // For a child of up(). Returns once its successor has been started.
  void kill_child(const std::string& name);

  // A new account and player of this name. `through` chooses a gateway.
  client::Explorer newcomer(const std::string& name) { return newcomer(name, ini()); }
  client::Explorer newcomer(const std::string& name, const protocol::ServerIni& through);
  client::Explorer returning(const std::string& name) const;
  pb::NetError try_login(const std::string& name, const std::string& password = kPassword) const;

 private:
  TempFolder scratch_;
  std::filesystem::path data_;
  std::list<Program> programs_;
};

// Expects that the vault's log, and that of every instance, leads to what is stored.
void expect_verified(Shard& shard);

// Sends SIGTERM, and expects a clean end.
void stop(Program& program);

// `lattice bots`, playing in the background.
class Bots {
 public:
  Bots(Shard& shard, int instances);
  // Expects that they were heard, and that every message came once and in order.
  void finish();

 private:
  Program& program_;
};

}  // namespace lattice::testing
