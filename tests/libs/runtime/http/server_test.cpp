#include "runtime/http/server.h"

#include <arpa/inet.h>
#include <gmock/gmock.h>
#include <sys/socket.h>

#include <array>
#include <future>
#include <list>

#include "base/files.h"
#include "runtime/http/encodings.h"

namespace lattice::http {
namespace {

using namespace std::chrono_literals;
using ::testing::AllOf;
using ::testing::EndsWith;
using ::testing::HasSubstr;
using ::testing::StartsWith;

// A client that sends and reads raw bytes, from an address of its choice on loopback.
class RawClient {
 public:
  explicit RawClient(const Server& server, const char* from = "127.0.0.1") {
    const std::string url = server.local_url();
    sockaddr_in address{.sin_family = AF_INET, .sin_addr = {inet_addr(from)}};
    EXPECT_EQ(bind(socket_.get(), reinterpret_cast<sockaddr*>(&address), sizeof address), 0);
    address.sin_addr = {htonl(INADDR_LOOPBACK)};
    address.sin_port = htons(std::stoi(url.substr(url.rfind(':') + 1)));
    EXPECT_EQ(connect(socket_.get(), reinterpret_cast<sockaddr*>(&address), sizeof address), 0);
  }

  // False once the server has ended the connection.
  bool say(std::string_view bytes) const {
    return ::send(socket_.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL) == std::ssize(bytes);
  }
  // Reads until the server's end, or until the text ends with `until`.
  std::string hear(std::string_view until = "") const {
    std::string heard;
    std::array<char, 4096> piece{};
    while (until.empty() || !heard.ends_with(until)) {
      const ssize_t size = recv(socket_.get(), piece.data(), piece.size(), 0);
      if (size <= 0) break;
      heard.append(piece.data(), size);
    }
    return heard;
  }
  std::string ask(std::string_view bytes) const {
    say(bytes);
    return hear();
  }

 private:
  const Descriptor socket_{socket(AF_INET, SOCK_STREAM, 0)};
};

// Answers with what it was asked. Only /open takes a body.
Server::Service echo() {
  return {.handle = [](const Request& request) -> Response {
            if (request.path == "/throw") throw Failure("on purpose");
            std::string text = request.method + " " + request.path;
            for (const auto& [name, value] : request.query) text += " " + name + ":" + value;
            return {200, text + " [" + request.body + "]"};
          },
          .wants_body = [](const Request& request) { return request.path == "/open"; }};
}

std::string post(const std::string& path, const std::string& body,
                 const std::string& headers = "") {
  return fmt::format("POST {} HTTP/1.1\r\n{}Content-Length: {}\r\n\r\n{}", path, headers,
                     body.size(), body);
}

auto has_status(int status) { return StartsWith(fmt::format("HTTP/1.1 {} ", status)); }

class HttpServer : public ::testing::Test {
 protected:
  std::string ask(const std::string& bytes) const { return RawClient(server_).ask(bytes); }

  const Server server_{"127.0.0.1", 0, echo(), {.head_bytes = 1024, .body_bytes = 20'000}};
};

TEST_F(HttpServer, DecodesThePathAndTheQuery) {
  EXPECT_THAT(
      ask("GET /a%20b+c?x=1+2%26&y&x=3&z=%zz%4 HTTP/1.1\r\n\r\n"),
      AllOf(has_status(200), HasSubstr("nosniff"), EndsWith("GET /a b+c x:1 2& y: z:%zz%4 []")));
  EXPECT_EQ(send(server_.local_url(), {.path = "/", .query = {{"q", "a&b=+ \xC3\xA9%"}}})->body,
            "GET / q:a&b=+ \xC3\xA9% []");
}

TEST_F(HttpServer, TakesWhatCurlSends) {
  const std::string body(15'000, 'x');
  EXPECT_THAT(ask(post("/open", body, "Content-Type: application/x-www-form-urlencoded\r\n")),
              EndsWith("[" + body + "]"));
  EXPECT_THAT(ask("POST /open HTTP/1.1\r\n\r\n"), EndsWith("POST /open []"));
  EXPECT_THAT(ask("GET /whole HTTP/1.1\r\nRange: bytes=0-2\r\n\r\n"),
              AllOf(has_status(200), EndsWith("GET /whole []")));
  EXPECT_THAT(ask("HEAD / HTTP/1.1\r\n\r\n"), EndsWith("\r\n\r\n"));
  EXPECT_THAT(
      ask("POST /open HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n1\r\na\r\n1\r\nb\r\n0\r\n\r\n"),
      EndsWith("[ab]"));

  const RawClient patient(server_);
  patient.say("POST /open HTTP/1.1\r\nExpect: 100-continue\r\nContent-Length: 2\r\n\r\n");
  EXPECT_THAT(patient.hear("\r\n\r\n"), has_status(100));
  EXPECT_THAT(patient.ask("ab"), EndsWith("[ab]"));
}

TEST_F(HttpServer, CompressesWithGzipAlone) {
  const std::string body(15'000, 'x');
  const std::string packed =
      ask(post("/open", gzip(body), "Content-Encoding: gzip\r\nAccept-Encoding: br, gzip\r\n"));
  ASSERT_THAT(packed, HasSubstr("Content-Encoding: gzip\r\n"));
  EXPECT_EQ(*inflate_body(packed.substr(packed.find("\r\n\r\n") + 4), 20'000),
            "POST /open [" + body + "]");
  EXPECT_THAT(ask(post("/open", body, "Accept-Encoding: br\r\n")), EndsWith("x]"));
  EXPECT_THAT(ask(post("/open", "rubbish", "Content-Encoding: br\r\n")), has_status(415));
}

TEST_F(HttpServer, RefusesWhatIsTooLargeAndSaysWhy) {
  const std::string much(20'001, 'x');
  const auto too_large = AllOf(has_status(413), EndsWith("the body is over 20000 bytes\n"));
  EXPECT_THAT(ask("POST /open HTTP/1.1\r\nContent-Length: 99999999999\r\n\r\n"), too_large);
  EXPECT_THAT(ask(post("/open", much)), too_large);
  EXPECT_THAT(ask(post("/open", gzip(much), "Content-Encoding: gzip\r\n")), too_large);
  const std::string chunked = "POST /open HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n";
  const std::string chunk = "2711\r\n" + std::string(10'001, 'x') + "\r\n";
  EXPECT_THAT(ask(chunked + chunk + chunk), too_large);
  EXPECT_THAT(ask(chunked + "1;" + much), has_status(431));
  EXPECT_THAT(ask("GET /" + much), has_status(431));
  EXPECT_THAT(ask("GET / HTTP/1.1\r\nLong: " + much), has_status(431));
  EXPECT_THAT(ask("\x16\x03\x01 not HTTP\r\n\r\n"), has_status(400));
  EXPECT_THAT(ask("GET /throw HTTP/1.1\r\n\r\n"), has_status(500));
}

TEST_F(HttpServer, AnswersWithoutWaitingForABodyThatIsNotWanted) {
  EXPECT_THAT(ask("POST /closed HTTP/1.1\r\nContent-Length: 9000\r\n\r\nsome"),
              EndsWith("POST /closed []"));
}

TEST(HttpLimits, ARequestThatNeverEndsIsEnded) {
  const Server server("127.0.0.1", 0, echo(), {.time_to_send_request = 50ms});
  EXPECT_EQ(RawClient(server).ask("GET / HTTP/1.1\r\nSlow: a"), "");
  const RawClient endless(server);
  endless.say("POST /closed HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n");
  while (endless.say("1\r\nx\r\n")) continue;
}

TEST(HttpLimits, IdleConnectionsGiveWayToNewOnesAtTheCostOfWhoeverHasMost) {
  const Server server("127.0.0.1", 0, echo(),
                      {.time_to_send_request = 1h, .connections = 4, .connections_per_address = 3});
  const std::string request = "GET / HTTP/1.1\r\n\r\n";
  const RawClient modest(server, "127.0.0.2");
  std::list<RawClient> greedy;
  for (int count = 0; count < 4; ++count) greedy.emplace_back(server, "127.0.0.3");
  EXPECT_EQ(greedy.front().hear(), "") << "its address had its share";
  greedy.pop_front();
  const RawClient newcomer(server);
  EXPECT_THAT(newcomer.ask(request), has_status(200));
  EXPECT_EQ(greedy.front().hear(), "") << "the server was full";
  EXPECT_THAT(modest.ask(request), has_status(200));
  EXPECT_THAT(greedy.back().ask(request), has_status(200));
}

TEST(HttpLimits, ARequestThatIsBeingHandledIsNotDisplaced) {
  std::promise<void> begun;
  std::promise<void> go_on;
  const auto handle = [&](const Request&) {
    begun.set_value();
    go_on.get_future().wait();
    return Response{200, "done"};
  };
  const Server server("127.0.0.1", 0, {handle}, {.connections = 1});
  const RawClient first(server);
  first.say("GET / HTTP/1.1\r\n\r\n");
  begun.get_future().wait();
  EXPECT_EQ(RawClient(server).hear(), "");
  go_on.set_value();
  EXPECT_THAT(first.hear(), EndsWith("done"));
}

TEST(HttpLimits, AServerEndsWhileClientsStillHoldConnections) {
  auto server =
      std::make_unique<Server>("127.0.0.1", 0, echo(), Limits{.time_to_send_request = 1h});
  const RawClient idle(*server);
  ASSERT_THAT(RawClient(*server).ask("GET / HTTP/1.1\r\n\r\n"), has_status(200));
  server.reset();
  EXPECT_EQ(idle.hear(), "");
}

TEST(HttpAddresses, AnIpv6AddressIsInBrackets) {
  std::unique_ptr<Server> server;
  try {
    server = std::make_unique<Server>("::ffff:127.0.0.1", 0, echo());
  } catch (const Failure& failure) {
    GTEST_SKIP() << "this machine has no IPv6: " << failure.what();
  }
  EXPECT_THAT(server->local_url(), StartsWith("http://[::ffff:127.0.0.1]:"));
  EXPECT_EQ(send(server->local_url(), {.path = "/"}).or_throw().body, "GET / []");
}

}  // namespace
}  // namespace lattice::http
