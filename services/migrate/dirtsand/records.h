#pragma once

#include <cstdint>
#include <string>
#include <variant>

#include "base/uuid.h"
#include "proto/node.pb.h"

// The rows of DIRTSAND's tables. `row` is the primary key, which tells the older row from the
// newer.
namespace lattice::dirtsand {

struct Account {
  std::uint32_t row = 0;
  std::string name;
  // The hash is in the client's byte order, as from crypto::password_hash(), or empty if damaged.
  std::string password_hash;
  Uuid id;
  std::uint32_t flags = 0;
  std::uint32_t billing = 0;
};

struct Player {
  std::uint32_t row = 0;
  Uuid account;
  std::uint32_t id = 0;
  std::string name;
  std::string avatar_shape;
  bool explorer = true;
};

struct Score {
  std::uint32_t row = 0;
  std::uint32_t created = 0;
  std::uint32_t owner = 0;
  std::uint32_t type = 0;
  std::string game;
  std::int32_t points = 0;
};

struct Ref {
  std::uint32_t row = 0;
  std::uint32_t parent = 0;
  std::uint32_t child = 0;
  std::uint32_t owner = 0;
  bool seen = false;
};

// The shard-wide SDL of an age, which applies to all of its instances.
struct GlobalState {
  std::uint32_t row = 0;
  std::string age;
  std::string blob;
};

// An instance. Its row is the number by which a game connection names it.
struct Server {
  std::uint32_t row = 0;
  Uuid id;
  std::string age;
  std::uint32_t age_node = 0;
  std::uint32_t sdl_node = 0;
};

struct ObjectState {
  std::uint32_t row = 0;
  std::uint32_t server = 0;
  // An encoded Uoid.
  std::string object;
  std::string blob;
};

// A public instance, which early versions of DIRTSAND listed in a table of its own.
struct PublicInstance {
  Uuid id;
};

struct Sequence {
  enum Of { kNodes, kScores, kServers, kAgeNumbers };

  Of of = kNodes;
  std::uint32_t last = 0;
};

using Record = std::variant<Account, Player, Score, pb::Node, Ref, GlobalState, Server, ObjectState,
                            PublicInstance, Sequence>;

}  // namespace lattice::dirtsand
