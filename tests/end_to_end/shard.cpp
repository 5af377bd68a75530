#include "end_to_end/shard.h"

#include <nlohmann/json.hpp>

#include <csignal>
#include <iostream>

#include "base/text.h"
#include "client/launcher.h"
#include "corpus/recording/recording.h"

namespace lattice::testing {

namespace fs = std::filesystem;

Words rows_of(const std::string& json, const Words& fields) {
  Words rows;
  for (const nlohmann::json& row : nlohmann::json::parse(json)) {
    std::string line;
    for (const std::string& field : fields) {
      const nlohmann::json& value = row.at(field);
      line += (value.is_string() ? value.get<std::string>() : value.dump()) + " ";
    }
    rows.emplace_back(trim(line));
  }
  return rows;
}

::testing::Matcher<Outcome> FailsWith(const std::string& text) {
  return ::testing::FieldsAre(1, ::testing::_, ::testing::HasSubstr(text));
}

http::Response get(const std::string& origin, const std::string& path) {
  return http::send(origin, {.path = path}).or_throw();
}

Shard::Shard(const std::string& folder_name) : data_(scratch_.path() / folder_name) {
  fs::create_directories(data_);
  fs::copy_file(LATTICE_TEST_KEYS, data_ / "keys.toml");
}

Shard::~Shard() {
  if (std::uncaught_exceptions() > 0 || ::testing::Test::HasFailure()) {
    for (const Program& program : programs_) std::cerr << program.err();
  }
  programs_.clear();
  corpus::record_data_folder(data_);
}

protocol::ServerIni Shard::ini() const {
  return client::read_server_ini(data_ / "server.ini").or_throw();
}

std::string Shard::url() const {
  return std::string(trim(read_file(data_ / "run/vault.url").or_throw()));
}

Program& Shard::launch(const Words& words, std::string_view input) {
  Words line = {LATTICE_PROGRAM, "--data", data_};
  if (std::ranges::find(words, "--port") == words.end()) {
    line.insert(line.end(), {"--set", "gateway.port=0"});
  }
  line.insert(line.end(), words.begin(), words.end());
  return programs_.emplace_back(line, input);
}

Outcome Shard::run(const Words& words, std::string_view input) {
  return launch(words, input).finish();
}

std::string Shard::must(const Words& words, std::string_view input) {
  Outcome outcome = run(words, input);
  programs_.pop_back();
  if (outcome.status != 0) throw Failure("lattice " + words.front() + " failed: " + outcome.err);
  return std::move(outcome.out);
}

Words Shard::list(const std::string& noun, const Words& fields) {
  return rows_of(must({noun, "list", "--json"}), fields);
}

Program& Shard::up(Words options) {
  options.insert(options.begin(), "up");
  Program& program = launch(options);
  program.await_output("Ctrl-C stops the shard");
  return program;
}

Program& Shard::start(const Words& words) {
  Program& program = launch(words);
  program.await_output("ready\n");
  return program;
}

void Shard::kill_child(const std::string& name) {
  const auto pid = [&] { return std::stoi(read_file(data_ / "run" / (name + ".pid")).or_throw()); };
  const pid_t victim = pid();
  ASSERT_EQ(kill(victim, SIGKILL), 0);
  await("the restart of " + name, [&] { return pid() != victim; });
}

client::Explorer Shard::newcomer(const std::string& name, const protocol::ServerIni& through) {
  must({"account", "add", name}, kPassword);
  client::Explorer explorer(through, name, kPassword, kPatiently);
  explorer.create_player(name);
  return explorer;
}

client::Explorer Shard::returning(const std::string& name) const {
  client::Explorer explorer(ini(), name, kPassword, kPatiently);
  explorer.select_player(PlayerId(explorer.login().players.at(0).player()));
  return explorer;
}

pb::NetError Shard::try_login(const std::string& name, const std::string& password) const {
  return client::AuthConnection(ini(), kPatiently).log_in(name, password).reply.result();
}

void expect_verified(Shard& shard) {
  const Outcome outcome = shard.run({"replay", "all", "--verify"});
  EXPECT_EQ(outcome.status, 0) << outcome;
}

void stop(Program& program) {
  program.signal(SIGTERM);
  EXPECT_EQ(program.finish().status, 0);
}

Bots::Bots(Shard& shard, int instances)
    : program_(
          shard.launch({"bots", "--json", "--seconds", "0", "--rate", "20", "--instances",
                        std::to_string(instances), "--count", std::to_string(2 * instances)})) {
  program_.await_output("bots are in");
}

void Bots::finish() {
  stop(program_);
  const nlohmann::json report = nlohmann::json::parse(program_.out());
  EXPECT_GT(report.at("delivered").get<int>(), 0);
  for (const char* fault : {"lost", "duplicated", "out_of_order", "disconnected"}) {
    EXPECT_EQ(report.at(fault).get<int>(), 0) << fault;
  }
}

}  // namespace lattice::testing
