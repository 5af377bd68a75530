#include "runtime/http/http.h"

#include <gmock/gmock.h>
#include <netinet/in.h>
#include <sys/socket.h>

#include <array>
#include <thread>

#include "base/files.h"

namespace lattice::http {
namespace {

// A command repeats a POST only after kUnreachable.
TEST(Http, AFailureSaysWhetherTheRequestCanHaveArrived) {
  const Descriptor port(socket(AF_INET, SOCK_STREAM, 0));
  sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  socklen_t size = sizeof address;
  ASSERT_EQ(bind(port.get(), reinterpret_cast<sockaddr*>(&address), size), 0);
  ASSERT_EQ(getsockname(port.get(), reinterpret_cast<sockaddr*>(&address), &size), 0);
  const std::string origin = "http://127.0.0.1:" + std::to_string(ntohs(address.sin_port));
  EXPECT_EQ(send(origin, {.path = "/"}).status().code(), ErrorCode::kUnreachable);

  ASSERT_EQ(listen(port.get(), 1), 0);
  const std::jthread hang_up([&] {
    const Descriptor peer(accept(port.get(), nullptr, nullptr));
    std::array<char, 4096> request{};
    EXPECT_GT(recv(peer.get(), request.data(), request.size(), 0), 0);
  });
  EXPECT_EQ(send(origin, {.path = "/"}).status().code(), ErrorCode::kUnavailable);
}

}  // namespace
}  // namespace lattice::http
