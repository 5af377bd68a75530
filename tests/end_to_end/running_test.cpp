// Starting, stopping and administering a shard.

#include <sys/wait.h>

#include <csignal>

#include "client/launcher.h"
#include "end_to_end/play.h"
#include "end_to_end/shard.h"
#include "runtime/settings/secrets.h"

namespace lattice::testing {
namespace {

namespace fs = std::filesystem;
using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;
using ::testing::StartsWith;

TEST(Running, ServerIniNamesTheAuthHostAlsoInAnOlderFolder) {
  Shard shard;
  shard.scratch().write(shard.data() / "server.ini", "Server.Gate.Host \"127.0.0.1\"\n");
  shard.up({"--gateways", "2", "--set", "gateway.public_host=localhost"});
  // MoulKI knows no gatekeeper, and takes the whole value for a host's name.
  protocol::ServerIni ini = shard.ini();
  EXPECT_EQ(ini.auth_host, "localhost");
  EXPECT_EQ(client::GatekeeperConnection(ini, kPatiently).auth_host(), ini.auth_host);
  ini.gate_host.clear();
  EXPECT_NO_THROW(shard.newcomer("Ada", ini));
  EXPECT_THAT(shard.must({"server-ini"}), HasSubstr("\nServer.Auth.Host \"127.0.0.1\"\n"));
}

TEST(Running, UpMakesAShardFromNothingAndCtrlCStopsIt) {
  // Longer than the path of a socket may be.
  Shard shard("my shard's data/" + std::string(110, 'x'));
  fs::remove_all(shard.data().parent_path());
  Program& up = shard.up({"--gateways", "2", "--workers", "2"});
  EXPECT_THAT(up.out(), AllOf(StartsWith("ready"), HasSubstr("only the sample age"),
                              HasSubstr("bots --data '"), HasSubstr("my shard'\\''s data"),
                              HasSubstr("account add"), HasSubstr("server.ini")));
  EXPECT_TRUE(fs::exists(shard.data() / "lattice.toml"));
  for (const char* name : {"keys.toml", "stores", "run"}) {
    const fs::perms others = fs::perms::group_all | fs::perms::others_all;
    EXPECT_EQ(fs::status(shard.data() / name).permissions() & others, fs::perms::none) << name;
  }
  for (const std::string name : {"vault", "gateway-0", "gateway-1", "worker-0", "worker-1"}) {
    const pid_t child = std::stoi(read_file(shard.data() / "run" / (name + ".pid")).or_throw());
    EXPECT_EQ(getpgid(child), up.pid()) << name;
  }
  EXPECT_THAT(shard.must({"bots", "--count", "4", "--seconds", "0.5"}),
              HasSubstr("0 lost, 0 duplicated, 0 out of order, 0 disconnected"));

  kill(-up.pid(), SIGINT);
  EXPECT_EQ(up.finish().status, 0);
  EXPECT_TRUE(up.group_is_empty());
  EXPECT_FALSE(fs::exists(shard.data() / "run/vault.pid"));
  EXPECT_THAT(up.err(), AllOf(Not(HasSubstr("warning")), Not(HasSubstr("error"))));
}

TEST(Running, SigtermStopsEverythingThoughPlayersAreIn) {
  Shard shard;
  Program& up = shard.up();
  client::Explorer ada = shard.newcomer("Ada");
  ada.link(ada.auth().init_age("Courtyard"));
  stop(up);
  EXPECT_TRUE(up.group_is_empty());
  EXPECT_TRUE(ada.game().wait_until_closed(kPatience));
}

TEST(Running, TheServicesDoNotOutliveAKilledSupervisor) {
  Shard shard;
  Program& up = shard.up();
  up.signal(SIGKILL);
  await("the end of the services", [&] {
    while (waitpid(-up.pid(), nullptr, WNOHANG) > 0) {
    }
    return up.group_is_empty();
  });
  shard.up();
}

TEST(Running, SaysPlainlyWhyItCannotStart) {
  Shard shard;
  const Port taken(/*listening=*/true);
  const std::string in_use = "port " + taken.text() + " on 127.0.0.1 is in use";
  EXPECT_THAT(shard.run({"up", "--port", taken.text(), "--http-port", "0"}), FailsWith(in_use));
  EXPECT_THAT(shard.run({"up", "--http-port", taken.text()}), FailsWith(in_use));
  EXPECT_THAT(shard.run({"gateway", "--port", taken.text()}), FailsWith(in_use));
  EXPECT_THAT(shard.run({"vault", "--http-port", taken.text()}), FailsWith("in use"));
  EXPECT_THAT(shard.run({"up", "--set", "shard.welcom=x"}),
              FailsWith("did you mean shard.welcome?"));
  EXPECT_THAT(shard.run({"up", "--content", shard.data() / "nowhere"}),
              FailsWith("nowhere does not exist"));
  EXPECT_THAT(shard.run({"up", "--content", shard.data()}), FailsWith("neither SDL/ nor dat/"));
  EXPECT_THAT(shard.run({"up", "--set", "files.root=" + (shard.data() / "nowhere").string()}),
              FailsWith("change files.root"));
  EXPECT_THAT(shard.run({"bots"}), FailsWith("the shard is not running"));
  EXPECT_THAT(shard.run({"keys"}), FailsWith("keys.toml exists"));
  EXPECT_EQ(shard.run({"account", "add"}).status, 2);

  Program& up = shard.up();
  EXPECT_THAT(shard.run({"up"}), FailsWith("is in use by another lattice up"));
  stop(up);
  fs::remove(shard.data() / "keys.toml");
  EXPECT_THAT(shard.run({"up"}), FailsWith("keys.toml is missing"));
}

TEST(Running, ServicesStartByHandInAnyOrder) {
  Words order = {"gateway", "vault", "worker"};
  do {
    Shard shard;
    std::vector<Program*> services;
    for (const std::string& name : order) {
      services.push_back(&shard.launch({name}));
      await(name, [&] {
        return fs::exists(shard.data() / (name == "gateway" ? "server.ini"
                                          : name == "vault" ? "run/vault.sock"
                                                            : "run/worker-0.sock"));
      });
    }
    for (Program* service : services) service->await_output("ready\n");
    {
      client::Explorer ada = shard.newcomer("Ada");
      EXPECT_EQ(seen(ada.link(ada.auth().init_age("Courtyard")), courtyard(), "notice"), "Welcome");
    }
    // A gateway that outlives the vault would wait a while to say farewell.
    std::swap(services.front(), services.at(std::ranges::find(order, "gateway") - order.begin()));
    for (Program* service : services) {
      service->signal(SIGINT);
      EXPECT_EQ(service->finish().status, 0);
    }
  } while (std::ranges::next_permutation(order).found);
}

TEST(Running, AnInstalledProgramFindsTheSampleAge) {
  Shard shard;
  const fs::path prefix = shard.scratch().path() / "prefix";
  ASSERT_EQ(Program({CMAKE_PROGRAM, "--install", LATTICE_CLI_BUILD_DIR, "--prefix", prefix})
                .finish()
                .status,
            0);
  fs::create_symlink(prefix / "bin/lattice", shard.scratch().path() / "link");
  Program up({shard.scratch().path() / "link", "up", "--data", shard.data(), "--port", "0"});
  up.await_output("ready");
  client::Explorer ada = shard.newcomer("Ada");
  EXPECT_EQ(seen(ada.link(ada.auth().init_age("Courtyard")), courtyard(), "notice"), "Welcome");
}

TEST(Running, ServicesReportHealthAndAGatewayStaysReadyWithoutItsWorker) {
  Shard shard;
  const Port gateway_port;
  const Port worker_port;
  const Port vault_port;
  const auto with_health = [](const std::string& service, const Port& port) {
    return Words{service, "--set", "http.health_port=" + port.text()};
  };
  const auto page = [](const Port& port, const std::string& path) {
    return get(port.url("http"), path);
  };
  Program& gateway = shard.launch(with_health("gateway", gateway_port));
  await("/healthz",
        [&] { return http::send(gateway_port.url("http"), {.path = "/healthz"}).ok(); });
  EXPECT_EQ(page(gateway_port, "/readyz").status, 503);
  Program& vault = shard.start(with_health("vault", vault_port));
  Program& worker = shard.start(with_health("worker", worker_port));
  gateway.await_output("ready\n");
  for (const Port* port : {&gateway_port, &worker_port, &vault_port}) {
    EXPECT_EQ(page(*port, "/healthz").status, 200);
    EXPECT_EQ(page(*port, "/readyz").status, 200);
    EXPECT_EQ(page(*port, "/other").status, 404);
  }

  client::Explorer ada = shard.newcomer("Ada");
  ada.link(ada.auth().init_age("Courtyard"));
  EXPECT_THAT(page(gateway_port, "/metrics").body,
              AllOf(HasSubstr("# TYPE lattice_gateway_players gauge\n"),
                    HasSubstr("\nlattice_gateway_players 1\n")));
  EXPECT_THAT(page(worker_port, "/metrics").body, HasSubstr("\nlattice_instance_players 1\n"));
  EXPECT_THAT(page(vault_port, "/metrics").body, HasSubstr("\nlattice_logins 1\n"));

  worker.kill_group();
  vault.await_output("worker-0 is down");
  EXPECT_EQ(page(gateway_port, "/readyz").status, 200);
  shard.start(with_health("worker", worker_port));
  EXPECT_THAT(ada.settle(), IsEmpty());
}

TEST(Administration, AccountsAreManagedOnAStoppedAndARunningShard) {
  Shard shard;
  EXPECT_EQ(shard.must({"account", "add", "atrus", "--admin"}, "d'ni 2\r\n"),
            "added account atrus, admin\n");
  EXPECT_THAT(shard.run({"account", "add", "ATRUS"}, "x\n"), FailsWith("exists"));
  Program& up = shard.up();
  EXPECT_EQ(shard.try_login("Atrus", "d'ni 2"), pb::NET_SUCCESS);
  EXPECT_EQ(shard.try_login("atrus", "wrong"), pb::NET_AUTHENTICATION_FAILED);

  const std::string name = "yeesha@example.org";
  shard.must({"account", "add", name}, "ängstlich and far too long\n");
  EXPECT_EQ(shard.try_login(name, "ängstlich and f"), pb::NET_SUCCESS);
  EXPECT_THAT(shard.run({"account", "add", name}, "x\n"), FailsWith("exists"));
  EXPECT_THAT(shard.run({"account", "add", "gehn"}, "\n"), FailsWith("the password is empty"));
  EXPECT_THAT(shard.run({"account", "add", "gehn"}, ""), FailsWith("the password is empty"));
  EXPECT_THAT(shard.run({"account", "password", "gehn"}, "x\n"), FailsWith("gehn"));
  shard.must({"account", "password", name}, kPassword);
  EXPECT_EQ(shard.try_login(name), pb::NET_SUCCESS);

  shard.must({"logins", "restrict"});
  EXPECT_EQ(shard.try_login(name), pb::NET_LOGIN_DENIED);
  EXPECT_EQ(shard.try_login("atrus", "d'ni 2"), pb::NET_SUCCESS);
  shard.must({"logins", "open"});
  EXPECT_EQ(shard.must({"account", "roles", name, "--banned"}), "account " + name + ", banned\n");
  EXPECT_EQ(shard.try_login(name), pb::NET_ACCOUNT_BANNED);
  stop(up);
  shard.must({"account", "roles", name, "--no-banned"});
  EXPECT_THAT(shard.list("worker", {"name", "up"}), ElementsAre("worker-0 false"));
  shard.up();
  EXPECT_EQ(shard.try_login(name), pb::NET_SUCCESS);
}

TEST(Administration, ListsAndPagesDescribeTheShardAndTheApiNeedsItsToken) {
  Shard shard;
  const Port status_port;
  shard.up({"--set", "shard.welcome=Shorah, b'shemtee", "--set",
            "http.status_port=" + status_port.text()});
  EXPECT_EQ(shard.ini().status_url, status_port.url("http") + "/welcome");
  for (const std::string& origin : {shard.url(), status_port.url("http")}) {
    EXPECT_EQ(get(origin, "/welcome").body, "Shorah, b'shemtee");
    EXPECT_EQ(get(origin, "/status").body, "{\"online\":true,\"welcome\":\"Shorah, b'shemtee\"}\n");
  }
  EXPECT_EQ(get(shard.url(), "/api/v1/workers").status, 401);
  EXPECT_EQ(get(status_port.url("http"), "/api/v1/workers").status, 404);

  EXPECT_EQ(shard.must({"age", "list", "--json"}), "[]\n");
  client::Explorer ada = shard.newcomer("Ada");
  const client::AgeInstance age = ada.auth().init_age("Courtyard");
  ada.link(age);
  EXPECT_THAT(shard.list("age", {"instance", "age", "worker", "players"}),
              ElementsAre(age.uuid.text() + " Courtyard worker-0 1"));
  EXPECT_THAT(shard.must({"age", "list"}), HasSubstr(age.uuid.text() + "  Courtyard  worker-0  1"));
  EXPECT_THAT(shard.run({"sdl", "set", "Courtyard", "bellRings=many"}), FailsWith("many"));
  EXPECT_THAT(shard.run({"sdl", "set", "Courtyard", "bell=1"}), FailsWith("bell"));
  EXPECT_THAT(shard.run({"sdl", "get", "Riven"}), FailsWith("Riven"));
  EXPECT_THAT(shard.run({"worker", "drain", "worker-7"}), FailsWith("no worker is named"));
  EXPECT_THAT(shard.run({"worker", "drain", "worker-0"}), FailsWith("no other worker"));

  const std::string token = settings::read_secrets(shard.data() / "keys.toml").admin_token;
  const auto from_afar = [&](const std::string& url, const std::string& given) {
    return Program({LATTICE_PROGRAM, "worker", "list", "--json", "--url", url, "--token", given,
                    "--data", shard.scratch().path() / "elsewhere"})
        .finish();
  };
  EXPECT_THAT(rows_of(from_afar(shard.url() + "/", token).out, {"name", "up", "state", "players"}),
              ElementsAre("worker-0 true ACTIVE 1"));
  EXPECT_THAT(from_afar(shard.url(), "guess"), FailsWith("the token is wrong"));
  const Port silent;
  EXPECT_THAT(from_afar(silent.url("http"), token), FailsWith("no answer from"));
  EXPECT_FALSE(fs::exists(shard.scratch().path() / "elsewhere"));
  // A token that is given is the one that counts, also beside a data folder.
  EXPECT_THAT(shard.run({"worker", "list", "--token", "guess"}), FailsWith("the token is wrong"));

  const auto post = [&](const std::string& body) {
    const http::Request request{
        "POST", "/api/v1/accounts", {}, {{"authorization", "Bearer " + token}}, body};
    return http::send(shard.url(), request).or_throw().status;
  };
  EXPECT_EQ(post(R"({"name": "gehn", "password": "233"})"), 200);
  EXPECT_EQ(post(R"({"name": "gehn", "password": "233"})"), 409);
  for (const char* body :
       {"", "{", R"({"nmae": "x"})", R"({"name": "x"})", "{\"name\":\"\xFF\"}"}) {
    EXPECT_EQ(post(body), 400) << body;
  }
}

}  // namespace
}  // namespace lattice::testing
