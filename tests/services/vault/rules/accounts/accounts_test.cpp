#include "base/text.h"
#include "crypto/password.h"
#include "services/vault/rules/fixture.h"
#include "uru/protocol/results.h"

namespace lattice::vault {
namespace {

using namespace pb;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;

class Accounts : public VaultTest {};
class Players : public VaultTest {};

TEST_F(Accounts, AcceptsBothHashesAsEitherClientFamilySendsThem) {
  const std::string mail = "AzureDiamond@example.com";
  add_account("AzureDiamond");
  add_account(mail);
  const auto attempt = [&](const std::string& name, const char* hex) {
    Client& client = connect();
    client.caller.set_challenge(0);
    return run(client, "login", "account_name: '{}' challenge_hash: {}", name,
               literal(*from_hex(hex)));
  };
  EXPECT_EQ(attempt("azurediamond", "66bdbbf3f14b3da65740797410d0c38e1de23035"), NET_SUCCESS);
  EXPECT_EQ(attempt("AzureDiamond", "8598c0ad2f51fb1605c7433654baca9bdc589212"), NET_SUCCESS);
  EXPECT_EQ(attempt(mail, "475df2fc21a36ede01bf381ea10a5a8121a11c81"), NET_SUCCESS);
  EXPECT_EQ(attempt(mail, "72650da5e84e37994acd3e07da5658915bf588fe"), NET_SUCCESS);
  // Without the challenge, a captured login could be repeated.
  EXPECT_EQ(attempt(mail, "0ee474a4a95caf724b52e4931434108176860b25"), NET_AUTHENTICATION_FAILED);
}

TEST_F(Accounts, WrongPasswordAndUnknownAccountLookAlikeAndLeaveNoTrace) {
  add_account("ann");
  for (const char* name : {"ann", "nobody"}) {
    Client& client = connect();
    EXPECT_EQ(log_in(client, name, "wrong"), NET_AUTHENTICATION_FAILED);
    EXPECT_EQ(effects_.outputs.size(), 1U);
    EXPECT_FALSE(changed_);
  }
  EXPECT_THAT(effects_.notes, ElementsAre(Not(HasSubstr("nobody"))));
}

TEST_F(Accounts, WrongSealingKeyIsExplainedToTheOperatorOnly) {
  add_account("ann");
  Client& client = connect();
  auto login = parsed<VaultInput>("request { login { account_name: 'ann' } }");
  login.set_connection(client.connection);
  apply(Authenticator(*store_, std::string(32, 'x')).admit(time_us_, client.gateway, login));
  EXPECT_EQ(result(client.replies.at(0)), NET_AUTHENTICATION_FAILED);
  EXPECT_THAT(effects_.notes.back(), HasSubstr("another key"));
}

TEST_F(Accounts, LoginListsPlayersAndMayBeRepeated) {
  Client& first = explorer("Ann");
  Client& second = logged_in("ANN");
  EXPECT_EQ(second.identity.account_name(), "Ann");
  ASSERT_EQ(second.replies.size(), 1U);
  const auth::PlayerInfo listed = second.replies[0].player_info();
  EXPECT_EQ(std::tuple(listed.player(), listed.name(), listed.avatar_shape(), listed.explorer()),
            std::tuple(first.player, "Ann", "female", true));

  add_account("bob@example.net");
  EXPECT_EQ(log_in(first, "bob@example.net"), NET_SUCCESS);
  EXPECT_EQ(first.identity.player(), 0U);
  EXPECT_EQ(fetch(second, first.info).int32_1(), 0);
}

TEST_F(Accounts, NoSecretReachesEventsOrTables) {
  const std::string name = "ann@example.net";
  add_account(name, true);
  Client& ann = logged_in(name);
  const std::string changed = crypto::sha0_password_hash(name, "second");
  const std::string created(20, 'c');
  EXPECT_EQ(
      run(ann, "change_password", "account_name: '{}' password_hash: {}", name, literal(changed)),
      NET_SUCCESS);
  EXPECT_EQ(run(ann, "create_account", "account_name: 'b@c.de' password_hash: '{}'", created),
            NET_SUCCESS);
  EXPECT_EQ(log_.back().account(), name);
  admin("set_password { name: 'b@c.de' password: 'third secret' }");

  std::string everything;
  for (const VaultEvent& event : log_) everything += event.SerializeAsString();
  for (const auto& [key, value] : tables()) everything += key + value;
  const std::string hash = crypto::sha0_password_hash(name, kPassword);
  for (const std::string& secret : {std::string(kPassword), std::string("third secret"), hash,
                                    changed, created, crypto::sha1_password_hash(kPassword),
                                    crypto::login_hash(name, hash, 77, ann.caller.challenge())}) {
    EXPECT_EQ(everything.find(secret), std::string::npos) << to_hex(secret);
  }
}

TEST_F(Accounts, GuessingIsThrottledWithoutLockingTheOwnerOut) {
  add_account("ann");
  logged_in("ann");
  for (const char* name : {"ann", "nobody"}) {
    Client& guesser = connect("g0", "198.51.100.1");
    for (int i = 0; i < 10; ++i) EXPECT_EQ(log_in(guesser, name, "no"), NET_AUTHENTICATION_FAILED);
    EXPECT_EQ(log_in(guesser, name), NET_TOO_MANY_FAILED_LOGINS);
  }
  for (int i = 0; i < 20; ++i) log_in(connect("g0", fmt::format("203.0.113.{}", i)), "ann", "no");
  Client& newcomer = connect("g0", "198.51.100.2");
  EXPECT_EQ(log_in(newcomer, "ann"), NET_TOO_MANY_FAILED_LOGINS);
  logged_in("ann");
  wait(20);
  EXPECT_EQ(log_in(newcomer, "ann"), NET_SUCCESS);
}

TEST_F(Accounts, OneAddressCannotTryManyAccountsUnlessThrottlingIsOff) {
  add_account("ann");
  Client& client = connect();
  for (int i = 0; i < 60; ++i) log_in(client, fmt::format("guess{}", i));
  EXPECT_EQ(log_in(client, "ann"), NET_TOO_MANY_FAILED_LOGINS);
  configure([](VaultSettings& settings) { settings.set_throttle_logins(false); });
  EXPECT_EQ(log_in(client, "ann"), NET_SUCCESS);
}

TEST_F(Accounts, PasswordChangeThatWouldLockOutIsRefused) {
  const auto change = [&](Client& client, const std::string& name) {
    return run(client, "change_password", "account_name: '{}' password_hash: {}", name,
               literal(crypto::sha0_password_hash(name, "new secret")));
  };
  add_account("plain");
  add_account("ann@example.net");
  Client& plain = logged_in("plain");
  EXPECT_EQ(change(plain, "plain"), NET_INVALID_PARAMETER);
  EXPECT_EQ(change(plain, "ann@example.net"), NET_ACCOUNT_NOT_FOUND);

  Client& thief = logged_in("ann@example.net");
  Client& ann = logged_in("ann@example.net");
  EXPECT_EQ(change(ann, "ann@example.net"), NET_SUCCESS);
  EXPECT_TRUE(thief.closed && !ann.closed);
  EXPECT_EQ(log_in(connect(), "ann@example.net"), NET_AUTHENTICATION_FAILED);
  EXPECT_EQ(log_in(connect(), "ann@example.net", "new secret"), NET_SUCCESS);
}

TEST_F(Accounts, SignUpIsOffByDefaultAndGivesNoRoles) {
  const auto sign_up = [&](const std::string& name) {
    return run(connect(), "create_account", "account_name: '{}' password_hash: {} account_flags: 1",
               name, literal(crypto::sha0_password_hash(name, kPassword)));
  };
  EXPECT_EQ(sign_up("ann@example.net"), NET_SERVICE_FORBIDDEN);
  configure([](VaultSettings& settings) { settings.set_sign_up(true); });
  EXPECT_EQ(sign_up("plain"), NET_INVALID_PARAMETER);
  EXPECT_EQ(sign_up("ann@example.net"), NET_SUCCESS);
  EXPECT_EQ(sign_up("ANN@example.net"), NET_ACCOUNT_ALREADY_EXISTS);
  logged_in("ann@example.net");
  EXPECT_FALSE(admin("set_roles { name: 'ann@example.net' }").account().admin());
  for (int i = 0; i < 6; ++i) EXPECT_EQ(sign_up(fmt::format("n{}@example.net", i)), NET_SUCCESS);
  EXPECT_EQ(sign_up("late@example.net"), NET_SERVER_BUSY);
}

TEST_F(Accounts, AdminCreatesAnAccountThatItsKeyActivatesOnce) {
  const std::string name = "ann@example.net";
  const auto made = ask(explorer("Boss", true),
                        "create_account_from_key {{ account_name: '{}' password_hash: {} }}", name,
                        literal(crypto::sha0_password_hash(name, kPassword)))
                        .create_account_from_key();
  ASSERT_EQ(made.result(), NET_SUCCESS);
  EXPECT_EQ(log_in(connect(), name, "wrong"), NET_AUTHENTICATION_FAILED);
  EXPECT_EQ(log_in(connect(), name), NET_ACCOUNT_NOT_ACTIVATED);

  const auto activate = [&](const std::string& key) {
    return run(connect(), "activate_account", "activation_key: {}", literal(key));
  };
  EXPECT_EQ(activate(made.account()), NET_ACTIVATION_CODE_NOT_FOUND);
  EXPECT_EQ(activate(made.activation_key()), NET_SUCCESS);
  EXPECT_EQ(activate(made.activation_key()), NET_ACTIVATION_CODE_NOT_FOUND);
  EXPECT_EQ(logged_in(name).account, made.account());
}

TEST_F(Accounts, EveryRequestIsAnsweredAndNoneWorksBeforeLogin) {
  Client& stranger = connect();
  add_account("idle");
  Client& idle = logged_in("idle");
  Client& ann = explorer("Ann");
  Client& boss = explorer("Boss", true);
  const auto* requests = auth::Request::descriptor();
  for (int i = 0; i < requests->field_count(); ++i) {
    SCOPED_TRACE(requests->field(i)->name());
    const auto request = parsed<auth::Request>(requests->field(i)->name() + " {}");
    const auth::Reply reply = call(stranger, request);
    EXPECT_FALSE(changed_);
    EXPECT_EQ(result(reply) != NET_SUCCESS,
              protocol::reply_with_result(request, NET_SUCCESS).has_value());
    call(idle, request);
    if (request.has_set_player()) continue;
    call(ann, request);
    call(boss, request);
  }
  EXPECT_EQ(run(ann, "invite_friend", "email: 'a@b.cd'"), NET_SERVICE_FORBIDDEN);
  EXPECT_EQ(run(ann, "activate_account", ""), NET_ACTIVATION_CODE_NOT_FOUND);
  EXPECT_EQ(run(ann, "create_account_from_key", ""), NET_SERVICE_FORBIDDEN);
  EXPECT_EQ(run(idle, "create_node", "node {{ type: 26 }}"), NET_SERVICE_FORBIDDEN);
}

TEST_F(Accounts, OnlyAdminsManageOthers) {
  Client& ann = explorer("Ann");
  Client& boss = explorer("Boss", true);
  EXPECT_EQ(run(ann, "set_roles", "account_name: 'Ann' account_flags: 1"), NET_SERVICE_FORBIDDEN);
  EXPECT_EQ(run(ann, "set_billing_type", "account_name: 'Ann'"), NET_SERVICE_FORBIDDEN);
  EXPECT_EQ(run(ann, "ban_player", "player: {} banned: true", boss.player), NET_SERVICE_FORBIDDEN);
  EXPECT_EQ(run(ann, "account_exists", "account_name: 'Boss'"), NET_SERVICE_FORBIDDEN);
  run(ann, "kick_player", "player: {}", boss.player);
  run(ann, "set_ccr_level", "level: 3");
  EXPECT_FALSE(changed_ || boss.closed);

  EXPECT_TRUE(ask(boss, "account_exists {{ account_name: 'ann' }}").account_exists().exists());
  EXPECT_FALSE(ask(boss, "account_exists {{ account_name: 'x' }}").account_exists().exists());
  run(boss, "set_ccr_level", "level: 3");
  EXPECT_EQ(fetch(ann, boss.info).int32_2(), 3);
  EXPECT_EQ(enter(boss, owned(boss, "Personal")).ticket.admission().ccr_level(), 3U);

  ann.notices();
  run(boss, "kick_player", "player: {}", ann.player);
  EXPECT_THAT(ann.notices(), ElementsAre("kicked 39"));
  EXPECT_EQ(run(boss, "ban_player", "player: {} banned: true", ann.player), NET_SUCCESS);
  Client& again = logged_in("Ann");
  EXPECT_EQ(run(again, "set_player", "player: {}", ann.player), NET_ACCOUNT_BANNED);
  EXPECT_EQ(run(boss, "ban_player", "player: {}", ann.player), NET_SUCCESS);
  EXPECT_EQ(run(again, "set_player", "player: {}", ann.player), NET_SUCCESS);
  EXPECT_EQ(run(boss, "set_roles", "account_name: 'Ann' account_flags: 0x10000"), NET_SUCCESS);
  EXPECT_TRUE(again.closed);
  EXPECT_EQ(log_in(connect(), "Ann"), NET_ACCOUNT_BANNED);
}

TEST_F(Accounts, OperatorsAreToldWhatIsWrong) {
  add_account("Ann");
  EXPECT_EQ(admin("add_account { name: 'ANN' password: 'x' }").error(), AdminReply::ALREADY_EXISTS);
  EXPECT_THAT(admin("add_account { name: 'bob' }").message(), HasSubstr("password is empty"));
  EXPECT_EQ(admin("add_account { name: 'b\\nb' password: 'x' }").error(), AdminReply::INVALID);
  EXPECT_EQ(admin("set_password { name: 'bob' password: 'x' }").error(), AdminReply::NOT_FOUND);
  EXPECT_EQ(admin("").error(), AdminReply::INVALID);
  admin("set_password { name: 'ann' password: 'correct horse battery staple' }");
  EXPECT_EQ(log_in(connect(), "Ann", "correct horse b"), NET_SUCCESS);
}

TEST_F(Accounts, RestrictedLoginsAdmitAdminsAndTesters) {
  add_account("ann");
  add_account("boss", true);
  admin("restrict_logins { restricted: true }");
  configure();
  EXPECT_EQ(log_in(connect(), "ann"), NET_LOGIN_DENIED);
  logged_in("boss");
  EXPECT_TRUE(admin("set_roles { name: 'ann' tester: true }").account().tester());
  logged_in("ann");
  admin("set_roles { name: 'ann' tester: false }");
  admin("restrict_logins {}");
  logged_in("ann");
}

TEST_F(Accounts, TheOldestOfTooManyLoginsMakesWay) {
  add_account("ann");
  Client& oldest = logged_in("ann");
  for (int i = 1; i < 32; ++i) logged_in("ann");
  EXPECT_FALSE(oldest.closed);
  logged_in("ann");
  EXPECT_TRUE(oldest.closed);
}

TEST_F(Players, NewPlayerHasTheTreeThatTheClientExpects) {
  Client& ann = explorer("Ann");
  std::multiset<std::pair<std::uint32_t, int>> kinds;
  for (const std::uint32_t id : children(ann, ann.player)) {
    kinds.emplace(fetch(ann, id).type(), fetch(ann, id).int32_1());
  }
  const decltype(kinds) expected = {{22, 1},  {22, 6},  {22, 7}, {22, 14}, {22, 25},
                                    {22, 28}, {23, 1},  {24, 0}, {30, 2},  {30, 3},
                                    {30, 4},  {34, 23}, {34, 24}};
  EXPECT_EQ(kinds, expected);
  EXPECT_EQ(fetch(ann, ann.player).uuid_1(), ann.account);
  child(ann, child(ann, ann.player, 24), 22, 30);

  const Age relto = owned(ann, "Personal");
  EXPECT_EQ(fetch(ann, relto.info).creator_id(), relto.node);
  EXPECT_EQ(fetch(ann, relto.info).text_1(), "Ann's Relto");
  EXPECT_EQ(child(ann, relto.node, 34, 23), child(ann, ann.player, 34, 23));
  for (const Age& age : {relto, owned(ann, "Neighborhood")}) {
    EXPECT_THAT(children(ann, child(ann, age.info, 30, 19)), ElementsAre(ann.info));
  }
  EXPECT_THAT(children(ann, child(ann, owned(ann, "city").info, 30, 19)), IsEmpty());
}

TEST_F(Players, NamesAreTidiedAndUniqueUnderCaseFolding) {
  add_account("ann");
  Client& ann = logged_in("ann");
  const auto attempt = [&](const std::string& name, const char* shape = "male") {
    return ask(ann, "create_player {{ name: {} avatar_shape: '{}' }}", literal(name), shape)
        .create_player();
  };
  EXPECT_EQ(attempt("  Zoë \t Straße ").name(), "Zoë Straße");
  for (const char* twin : {"ZOË STRASSE", "Zoe\u0308 Straße", "Zoë\u00a0 Stra\u00adße"}) {
    EXPECT_EQ(attempt(twin).result(), NET_PLAYER_ALREADY_EXISTS) << twin;
  }
  for (const char* bad : {"", "a b", "ab\u00ad", "abc\u202e"}) {
    EXPECT_EQ(attempt(bad).result(), NET_PLAYER_NAME_INVALID) << bad;
  }
  EXPECT_EQ(attempt("Quab", "quab").result(), NET_INVALID_PARAMETER);

  for (int i = 1; i < 5; ++i) create_player(ann, fmt::format("Alt{}", i));
  EXPECT_EQ(attempt("Sixth").result(), NET_MAX_PLAYERS_ON_ACCOUNT);
  configure([](VaultSettings& settings) { settings.set_players_per_account(99); });
  EXPECT_EQ(attempt("Sixth").result(), NET_SUCCESS);
  EXPECT_EQ(attempt("Seventh").result(), NET_MAX_PLAYERS_ON_ACCOUNT);
}

TEST_F(Players, NeighborhoodsFillUpAreNumberedAndReuseRoom) {
  configure([](VaultSettings& settings) { settings.set_neighborhood_size(2); });
  const auto number = [&](Client& client) {
    return fetch(client, owned(client, "Neighborhood").info).int32_1();
  };
  Client& ann = explorer("Ann");
  EXPECT_EQ(number(ann), 1);
  EXPECT_EQ(number(explorer("Bob")), 1);
  EXPECT_EQ(number(explorer("Cyd")), 2);
  EXPECT_EQ(run(ann, "delete_player", "player: {}", ann.player), NET_SUCCESS);
  EXPECT_EQ(number(explorer("Dee")), 1);
}

TEST_F(Players, DeletionCleansUpButKeepsSentMail) {
  Client& ann = explorer("Ann");
  Client& bob = explorer("Bob");
  const std::uint32_t buddies = child(bob, bob.player, 30, 2);
  add(bob, buddies, ann.info);
  const std::uint32_t diary = note(ann);
  const std::uint32_t letter = note(ann, "text_1: 'shorah'");
  run(ann, "send_node", "node_id: {} player: {}", letter, bob.player);
  run(ann, "create_score", "owner: {} game: 'Heek'", ann.info);
  Client& game = enter(ann, owned(ann, "Personal"));

  EXPECT_EQ(run(bob, "delete_player", "player: {}", ann.player), NET_PLAYER_NOT_FOUND);
  EXPECT_EQ(run(bob, "set_player", "player: {}", ann.player), NET_PLAYER_NOT_FOUND);
  EXPECT_EQ(run(logged_in("Ann"), "delete_player", "player: {}", ann.player), NET_SUCCESS);
  EXPECT_TRUE(ann.closed && game.closed);
  EXPECT_THAT(bob.notices(), ::testing::Contains(fmt::format("removed {} {}", buddies, ann.info)));
  for (const std::uint32_t gone : {ann.player, ann.info, diary}) {
    EXPECT_EQ(run(bob, "fetch_node", "node_id: {}", gone), NET_VAULT_NODE_NOT_FOUND);
  }
  EXPECT_EQ(fetch(bob, letter).text_1(), "shorah");
  EXPECT_THAT(ask(bob, "high_scores {{ game: 'Heek' max_scores: 9 }}").high_scores().scores(),
              IsEmpty());
  EXPECT_THAT(logged_in("Ann").replies, IsEmpty());
  create_player(bob, "Ann");
}

TEST_F(Players, RenamingChangesBothNodesAndFreesTheOldName) {
  Client& ann = explorer("Ann");
  Client& bob = explorer("Bob");
  const auto rename = [&](Client& client, const char* name) {
    return run(client, "rename_player", "player: {} name: '{}'", ann.player, name);
  };
  EXPECT_EQ(rename(bob, "Fool"), NET_PLAYER_NOT_FOUND);
  EXPECT_EQ(rename(ann, "BOB"), NET_PLAYER_ALREADY_EXISTS);
  EXPECT_EQ(rename(ann, "ANN"), NET_SUCCESS);
  EXPECT_EQ(rename(ann, "Anna"), NET_SUCCESS);
  EXPECT_EQ(ann.identity.player_name(), "Anna");
  EXPECT_THAT(find(bob, "istring64_1: 'anna'"), ElementsAre(ann.player, ann.info));
  EXPECT_THAT(find(bob, "istring64_1: 'ann'"), IsEmpty());
  create_player(bob, "Ann");
}

TEST_F(Players, VisitorIsUpgradedOnceTheAccountPays) {
  Client& boss = explorer("Boss", true);
  add_account("ann");
  EXPECT_EQ(run(boss, "set_billing_type", "account_name: 'ann'"), NET_SUCCESS);
  Client& ann = logged_in("ann");
  const std::uint32_t visitor = create_player(ann, "Ann");
  EXPECT_EQ(run(ann, "upgrade_visitor", "player: {}", visitor), NET_NEED_TO_PAY);
  run(boss, "set_billing_type", "account_name: 'ann' billing_type: 1");
  EXPECT_EQ(run(ann, "upgrade_visitor", "player: {}", visitor), NET_SUCCESS);
  EXPECT_EQ(fetch(ann, visitor).int32_2(), 1);
}

}  // namespace
}  // namespace lattice::vault
