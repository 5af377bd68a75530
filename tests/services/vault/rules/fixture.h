#pragma once

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <map>
#include <memory>

#include "support/files.h"
#include "vault/host/authenticator.h"
#include "vault/rules/vault.h"

namespace lattice::vault {

inline constexpr const char* kPassword = "hunter2";

// Reads a message in Protocol Buffers' text format.
void parse_text(const std::string& text, google::protobuf::Message& message);

template <class Message>
Message parsed(const std::string& text) {
  Message message;
  parse_text(text, message);
  return message;
}

// Bytes as a literal of the text format.
std::string literal(const std::string& bytes);

// One connection, and what the vault has sent to it.
struct Client {
  std::string gateway;
  std::uint64_t connection = 0;
  pb::VaultInput::Caller caller;

  std::vector<pb::auth::Reply> replies;
  pb::VaultOutput::Identity identity;
  pb::VaultOutput::Ticket ticket;
  bool closed = false;

  std::string account;
  std::uint32_t player = 0;
  std::uint32_t info = 0;

  // The notifications since the last call, such as "added 1 2 by 3", "changed 4" or "kicked 17".
  std::vector<std::string> notices();
};

struct Age {
  std::string name;
  std::string id;
  std::uint32_t node = 0;
  std::uint32_t info = 0;
};

// Hosts the real rules on a real store. Every event is applied by the vault that has run all
// along and by one that is freshly rebuilt from the tables, and the two must agree. At the end,
// the logged events are replayed into an empty store, which must come out the same.
class VaultTest : public ::testing::Test {
 protected:
  VaultTest();
  void SetUp() override;
  void TearDown() override;

  void apply(const pb::VaultEvent& event);
  // `body` is the text of a VaultEvent.
  void happen(const std::string& body);
  void configure(const std::function<void(pb::VaultSettings&)>& adjust = {});
  void wait(std::uint64_t seconds);
  pb::AdminReply admin(const std::string& request);

  Client& connect(const std::string& gateway = "g0", const std::string& address = "192.0.2.1");
  void input(const Client& client, pb::VaultInput body);
  void hang_up(const Client& client);
  Client& resume(const Client& old, const std::string& gateway = "g0");

  // Returns the reply, which is empty if the request has none.
  pb::auth::Reply call(Client& client, pb::auth::Request request);
  template <class... Args>
  pb::auth::Reply ask(Client& client, fmt::format_string<Args...> text, Args&&... args) {
    return call(client, parsed<pb::auth::Request>(fmt::format(text, std::forward<Args>(args)...)));
  }
  // `name` is the request's field, and `fields` its text.
  template <class... Args>
  pb::NetError run(Client& client, const std::string& name, fmt::format_string<Args...> fields,
                   Args&&... args) {
    return result(
        ask(client, "{} {{ {} }}", name, fmt::format(fields, std::forward<Args>(args)...)));
  }
  static pb::NetError result(const pb::auth::Reply& reply);

  void add_account(const std::string& name, bool is_admin = false);
  pb::NetError log_in(Client& client, const std::string& name,
                      const std::string& password = kPassword);
  pb::NetError prove(Client& client, const std::string& name, const std::string& hash);
  Client& logged_in(const std::string& name);
  std::uint32_t create_player(Client& client, const std::string& name);
  // A new account and player, both called `name`, in play.
  Client& explorer(const std::string& name, bool is_admin = false,
                   const std::string& gateway = "g0");

  std::uint32_t create(Client& client, const std::string& fields);
  pb::Node fetch(Client& client, std::uint32_t node);
  pb::NetError save(Client& client, std::uint32_t node, const std::string& fields);
  pb::NetError add(Client& client, std::uint32_t parent, std::uint32_t child);
  pb::NetError remove(Client& client, std::uint32_t parent, std::uint32_t child);
  std::vector<std::uint32_t> find(Client& client, const std::string& fields);
  std::vector<std::uint32_t> children(Client& client, std::uint32_t parent);
  // The only child of that type and, unless it is 0, with that int32_1.
  std::uint32_t child(Client& client, std::uint32_t parent, std::uint32_t type, int purpose = 0);
  // A new note in the client's journal.
  std::uint32_t note(Client& client, const std::string& fields = "");

  Age init_age(Client& client, const std::string& name, const std::string& fields = "");
  // One from the client's bookshelf.
  Age owned(Client& client, const std::string& name);
  // Registers as an owner, in the game client's order.
  void own(Client& client, const Age& age);
  pb::auth::AgeReply request_age(Client& client, const Age& age);
  Client& join(const Client& client, std::uint32_t mcp, const std::string& gateway = "g0");
  // Returns the game connection.
  Client& enter(Client& client, const Age& age);

  std::map<std::string, std::string> tables() const;

  // The effects of the last event, whether it changed a row, and whether it needed no sync.
  Effects effects_;
  bool changed_ = false;
  bool needs_no_sync_ = false;

  // Tests with very many events or very large trees rebuild only where it tells something.
  bool rebuild_ = true;
  std::string catalog_;
  std::uint64_t time_us_ = 1'800'000'000'000'000;
  std::vector<pb::VaultEvent> log_;
  testing::TempFolder folder_;
  std::unique_ptr<journal::Store> store_;
  Authenticator authenticator_;
  Vault vault_;

 private:
  void deliver(const Effects::ToGateway& sent);

  std::map<std::uint64_t, Client> clients_;
  std::uint32_t transactions_ = 0;
  std::uint32_t instances_ = 0;
};

}  // namespace lattice::vault
