// Strangers who take what they can of a shard's ports, while two players chat.

#include <sys/resource.h>

#include <list>

#include "end_to_end/play.h"
#include "end_to_end/shard.h"
#include "runtime/http/encodings.h"

namespace lattice::testing {
namespace {

using ::testing::StartsWith;

class Overload : public ::testing::Test {
 protected:
  Overload() {
    const client::AgeInstance age = ada_.auth().init_age("Courtyard");
    ada_.link(age);
    bram_.link(age);
  }

  std::string pid_of(const std::string& service) const {
    return std::to_string(
        std::stoi(read_file(shard_.data() / "run" / (service + ".pid")).or_throw()));
  }
  std::size_t peak_megabytes(const std::string& service) const {
    const std::string status = read_file("/proc/" + pid_of(service) + "/status").or_throw();
    return std::stoul(status.substr(status.find("VmHWM:") + 6)) >> 10;
  }
  client::Socket& connect(const std::string& url) {
    return strangers_.emplace_back(client::Address::parse(url.substr(url.rfind('/') + 1), 0),
                                   client::after(kPatience));
  }
  std::string answer_to(const std::string& url, const std::string& request) {
    client::Socket& socket = connect(url);
    socket.queue(request);
    while (socket.received().empty() && socket.wait(client::after(kPatience))) continue;
    return std::string(socket.received());
  }

  Shard shard_;
  const Port status_port_;
  Program& up_ = shard_.up({"--set", "http.status_port=" + status_port_.text(), "--set",
                            "limits.handshake_seconds=600"});
  client::Explorer ada_ = shard_.newcomer("Ada");
  client::Explorer bram_ = shard_.newcomer("Bram");
  std::list<client::Socket> strangers_;
};

TEST_F(Overload, HttpPortsHoldStrangersInBoundedMemory) {
  const std::string head = "POST /api/v1/welcome HTTP/1.1\r\n";
  const std::string bomb = http::gzip(std::string(128 << 20, ' '));
  const std::string megabyte(1 << 20, ' ');
  for (const auto& [service, url] : {std::pair<std::string, std::string>{"vault", shard_.url()},
                                     {"gateway-0", status_port_.url("http")}}) {
    const std::size_t before = peak_megabytes(service);
    for (int count = 0; count < 100; ++count) {
      client::Socket& slow = connect(url);
      slow.queue(head + "Content-Length: 1048576\r\n\r\n" + megabyte.substr(1));
      slow.flush();
      connect(url);
    }
    EXPECT_THAT(answer_to(url, "GET /" + std::string(1 << 20, 'x')), StartsWith("HTTP/1.1 431"));
    EXPECT_THAT(answer_to(url, head + "Content-Length: 9999999999\r\n\r\n"),
                StartsWith("HTTP/1.1 413"));
    EXPECT_THAT(
        answer_to(url, fmt::format("{}Content-Encoding: gzip\r\nContent-Length: {}\r\n\r\n{}", head,
                                   bomb.size(), bomb)),
        StartsWith(service == "vault" ? "HTTP/1.1 401" : "HTTP/1.1 404"));
    EXPECT_EQ(get(url, "/status").status, 200);
    EXPECT_LT(peak_megabytes(service) - before, 32U) << service;
  }
  shard_.must({"announce", "still here"});
  EXPECT_EQ(bram_.expect_chat().text, "still here");
  stop(up_);
}

TEST_F(Overload, AGatewayKeepsDescriptorsForTheBus) {
  const rlimit low{120, 120};
  ASSERT_EQ(prlimit(std::stoi(pid_of("gateway-0")), RLIMIT_NOFILE, &low, nullptr), 0);
  for (rlim_t count = 0; count < low.rlim_cur; ++count) {
    connect("//127.0.0.1:" + std::to_string(shard_.ini().port));
  }
  up_.await_output("raise the limit");
  shard_.kill_child("worker-0");
  expect_heard(ada_, bram_, "after the restart");
}

}  // namespace
}  // namespace lattice::testing
