#include <gmock/gmock.h>

#include "base/text.h"
#include "crypto/base64.h"
#include "crypto/hash.h"
#include "crypto/key_exchange.h"
#include "crypto/password.h"
#include "crypto/rc4.h"
#include "crypto/seal.h"

namespace lattice::crypto {
namespace {

std::string hex(std::string_view digits) { return from_hex(digits).value(); }

// A big-endian key with a small value.
std::string small_key(std::string_view digits) {
  return std::string(kKeyBytes - digits.size() / 2, '\0') + hex(digits);
}

TEST(Rc4, MatchesRfc6229ForASevenByteKeyHoweverTheStreamIsSplit) {
  for (const std::size_t split : {0, 1, 17, 32}) {
    std::string stream(32, '\0');
    Rc4 cipher(hex("01020304050607"));
    cipher.apply(std::span(stream).first(split));
    cipher.apply(std::span(stream).subspan(split));
    EXPECT_EQ(to_hex(stream), "293f02d47f37c9b633f2af5285feb46be620f1390d19bd84e2e0fd752031afc1");
  }
}

TEST(Rc4, GivesTheSameStreamInPiecesOfAnySizeAsAByteAtATime) {
  const auto in_pieces = [](std::size_t size) {
    std::string stream(2000, '\0');
    Rc4 cipher("key");
    for (std::size_t at = 0; at < stream.size(); at += size) {
      cipher.apply(std::span(stream).subspan(at, std::min(size, stream.size() - at)));
    }
    return stream;
  };
  for (const std::size_t size : {7, 8, 9, 15, 255, 257, 2000})
    EXPECT_EQ(in_pieces(size), in_pieces(1));
}

TEST(Rc4, GivesTwoStreamsTogetherAsItDoesApart) {
  std::array together = {Rc4("one"), Rc4("other")};
  std::array apart = together;
  for (std::size_t size = 0; size < 100; ++size) {
    std::array bytes = {std::string(size, 'a'), std::string(size * 7 % 61, 'b')};
    std::array expected = bytes;
    together[0].apply_beside(bytes[0], together[1], bytes[1]);
    apart[0].apply(expected[0]);
    apart[1].apply(expected[1]);
    ASSERT_EQ(bytes, expected);
  }
}

TEST(Hash, MatchesThePublishedValues) {
  EXPECT_EQ(to_hex(sha0("")), "f96cea198ad1dd5617ac084a3d92c6107708c0ef");
  EXPECT_EQ(to_hex(sha0("abc")), "0164b8a914cd2a5e74c4f7ff082c4d97f1edf880");
  EXPECT_EQ(to_hex(sha0("abcdbcdecdefdefgefghfghighijhijkijkljklmklmnlmnomnopnopq")),
            "d2516ee1acfa5baf33dfc1c471e438449ef134c8");
  EXPECT_EQ(to_hex(sha1("abc")), "a9993e364706816aba3e25717850c26c9cd0d89d");
  EXPECT_EQ(to_hex(sha256("abc")),
            "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
}

TEST(Hash, ComparesContentsAndLengths) {
  EXPECT_TRUE(equal_in_constant_time("abc", "abc"));
  EXPECT_FALSE(equal_in_constant_time("abc", "abd"));
  EXPECT_FALSE(equal_in_constant_time("abc", "ab"));
}

TEST(Password, HashesAsTheClientDoes) {
  const std::string email = "AzureDiamond@example.com";
  const std::string plain = password_hash("AzureDiamond", "hunter2");
  const std::string mailed = password_hash(email, "hunter2");
  EXPECT_EQ(to_hex(plain), "66bdbbf3f14b3da65740797410d0c38e1de23035");
  EXPECT_EQ(to_hex(mailed), "0ee474a4a95caf724b52e4931434108176860b25");
  EXPECT_EQ(to_hex(sha0_password_hash("AzureDiamond", "hunter2")),
            "8598c0ad2f51fb1605c7433654baca9bdc589212");
  EXPECT_EQ(to_hex(challenge_hash(0, 0, plain)), "475df2fc21a36ede01bf381ea10a5a8121a11c81");
  EXPECT_EQ(to_hex(login_hash(email, mailed, 0, 0)), "72650da5e84e37994acd3e07da5658915bf588fe");
  EXPECT_EQ(login_hash("AzureDiamond", plain, 1, 2), plain);
  EXPECT_EQ(challenge_hash(1, 0x200, plain), sha0(hex("0100000000020000") + plain));
}

TEST(Password, IsCutToFifteenUnitsAndItsAccountToSixtyThree) {
  EXPECT_EQ(sha1_password_hash("correct horse battery"), sha1_password_hash("correct horse b"));
  EXPECT_NE(sha1_password_hash("correct horse b"), sha1_password_hash("correct horse c"));
  EXPECT_NE(sha1_password_hash("ääääääääb"), sha1_password_hash("ääääääääc"));
  // The last unit that is kept does not count either.
  EXPECT_EQ(sha0_password_hash(std::string(70, 'a'), "correct horse battery"),
            sha0_password_hash(std::string(62, 'A') + "z", "correct horse z"));
}

TEST(Password, KnowsWhichNamesTheClientTakesForEmail) {
  for (const char* name : {"a@b.c", "a@x.y.z", "a@gametap.co.uk", "a@b.c.", "a@b@c.d", "@a@b.c"}) {
    EXPECT_TRUE(is_email_account(name)) << name;
  }
  for (const char* name : {"", "a", "a.b", "a@b", "@b.c", "a@.c", "a@b.", "a@b..c", "a@GameTap.com",
                           "a@x.gametap.com"}) {
    EXPECT_FALSE(is_email_account(name)) << name;
  }
  EXPECT_FALSE(is_email_account(std::string(60, 'a') + "@b.c"));
}

TEST(Base64, MatchesRfc4648AndRefusesAnythingElse) {
  for (const auto& [bytes, text] :
       {std::pair{"", ""}, {"f", "Zg=="}, {"fo", "Zm8="}, {"foo", "Zm9v"}}) {
    EXPECT_EQ(to_base64(bytes), text);
    EXPECT_EQ(from_base64(text), bytes);
  }
  for (const char* text : {"Zg", "Zg=", "====", "Z=g=", "Zm9!", "    Zm9v"}) {
    EXPECT_EQ(from_base64(text), std::nullopt) << text;
  }
}

TEST(Seal, OpensTheSecondAes256VectorOfTheGcmPaper) {
  const std::string sealed = std::string(12, '\0') + hex("cea7403d4d606b6e074ec5d3baf39d18") +
                             hex("d0d1c8a799996bf0265b98b5d48ab919");
  EXPECT_EQ(unseal(std::string(32, '\0'), sealed, "").or_throw(), std::string(16, '\0'));
}

TEST(Seal, NeedsTheSameKeyContextAndBytes) {
  const std::string key(kSealKeyBytes, 'k');
  const std::string sealed = seal(key, "secret", "atrus");
  EXPECT_EQ(unseal(key, sealed, "atrus").or_throw(), "secret");
  EXPECT_EQ(unseal(key, seal(key, "", ""), "").or_throw(), "");
  EXPECT_NE(seal(key, "secret", "atrus"), sealed);
  EXPECT_FALSE(unseal(key, sealed, "gehn").ok());
  EXPECT_FALSE(unseal(std::string(kSealKeyBytes, 'x'), sealed, "atrus").ok());
  for (std::size_t i = 0; i < sealed.size(); ++i) {
    std::string damaged = sealed;
    damaged[i] ^= 1;
    EXPECT_FALSE(unseal(key, damaged, "atrus").ok());
    EXPECT_FALSE(unseal(key, sealed.substr(0, i), "atrus").ok());
  }
  EXPECT_THROW(seal("short", "secret", ""), Failure);
}

TEST(KeyExchange, MatchesAnExampleInSmallNumbers) {
  // N = 65537 and K = 3, so X = 41^3 mod N = 3384. For y = 258, y^K mod N = 2818.
  const KeyPair keys = derive_keys(41, small_key("010001"), small_key("03")).or_throw();
  EXPECT_EQ(keys.public_key.x, small_key("0d38"));
  EXPECT_EQ(to_hex(server_session_key(keys, hex("0201"), hex("f0f00102030405")).or_throw()),
            "f2fb0102030405");
  // Empty, 0, 1, N - 1, N and N + 2.
  for (const char* y : {"", "00", "01", "000001", "010001", "030001"}) {
    EXPECT_FALSE(server_session_key(keys, hex(y), "1234567").ok()) << y;
  }
  EXPECT_LE(ClientExchange::start(keys.public_key)->y().size(), 3U);
}

TEST(KeyExchange, BothSidesReachOneKey) {
  const KeyPair keys = generate_keys(kGameGenerator);
  EXPECT_GE(static_cast<unsigned char>(keys.public_key.n.front()), 0x80);
  const ClientExchange client = ClientExchange::start(keys.public_key).or_throw();
  EXPECT_EQ(server_session_key(keys, client.y(), "1234567").or_throw(),
            client.session_key("1234567"));
  EXPECT_NE(ClientExchange::start(keys.public_key)->y(), client.y());
}

TEST(KeyExchange, RefusesUnusableKeys) {
  EXPECT_FALSE(derive_keys(41, small_key("010000"), small_key("03")).ok());
  EXPECT_FALSE(derive_keys(41, small_key("01"), small_key("03")).ok());
  EXPECT_FALSE(derive_keys(41, small_key("010001"), small_key("00")).ok());
  EXPECT_FALSE(derive_keys(41, small_key("010001"), "short").ok());
  EXPECT_FALSE(ClientExchange::start({41, "short", "short"}).ok());
}

}  // namespace
}  // namespace lattice::crypto
