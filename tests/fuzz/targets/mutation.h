#pragma once

#include "fuzz/targets/target.h"

namespace google::protobuf {
class Message;
}

namespace lattice::fuzz {

// Adds, removes or changes one field, at any depth. Debian 12 has no libprotobuf-mutator.
void mutate_field(google::protobuf::Message& message, Mutation& mutation);

}  // namespace lattice::fuzz
