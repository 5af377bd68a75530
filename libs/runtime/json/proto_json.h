#pragma once

#include <map>
#include <string>
#include <vector>

#include "base/status.h"

namespace google::protobuf {
class Message;
}

// Messages as the admin API's JSON. Unlike the library's own mapping, 64-bit numbers are numbers,
// a pb::Json is the value that it holds, and every field is there: null if it can be unset and is.
namespace lattice::proto_json {

// Writes the named `fields`, or all if none is named. The text is ASCII, so safe on a terminal.
std::string to_json(const google::protobuf::Message& message,
                    const std::vector<std::string>& fields = {}, int indent = -1);
// The value of one field, indented.
std::string field_json(const google::protobuf::Message& message, const std::string& field);
std::map<std::string, std::string> to_query(const google::protobuf::Message& message);

// A reply may come from a later release, with fields and enum names that this one does not know.
enum class UnknownFields { kRefuse, kSkip };
Status from_json(const std::string& text, UnknownFields unknown,
                 google::protobuf::Message& message);
Status from_query(const std::map<std::string, std::string>& query,
                  google::protobuf::Message& message);

// Splits a JSON object into names and values, each value as JSON text.
std::vector<std::pair<std::string, std::string>> members_of(const std::string& object);

}  // namespace lattice::proto_json
