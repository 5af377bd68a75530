#include "migrate/dirtsand/tables.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "crypto/base64.h"
#include "crypto/password.h"
#include "uru/content/text_file.h"

namespace lattice::dirtsand {
namespace {

constexpr std::size_t kHashBytes = 20;

Record read_account(const Row& row) {
  Account account{row.number(0), row.text(1), {}, row.uuid(3), row.number(4), row.number(5)};
  std::string hash = from_hex(trim(row.fields[2].value_or(""))).value_or("");
  if (hash.size() != kHashBytes) return account;
  // Clients send the hash of a plain name's password with each word's bytes reversed.
  if (!crypto::is_email_account(account.name)) {
    for (auto word = hash.begin(); word != hash.end(); word += 4) std::reverse(word, word + 4);
  }
  account.password_hash = std::move(hash);
  return account;
}

Record read_player(const Row& row) {
  return Player{row.number(0), row.uuid(1), row.number(2),
                row.text(3),   row.text(4), !row.fields[5] || row.flag(5)};
}

Record read_score(const Row& row) {
  return Score{row.number(0), row.number(1), row.number(2),
               row.number(3), row.text(4),   static_cast<std::int32_t>(row.number(5))};
}

// The table's columns are in the order of pb::Node's fields.
Record read_node(const Row& row) {
  using google::protobuf::FieldDescriptor;
  pb::Node node;
  const auto& access = *pb::Node::GetReflection();
  for (std::size_t column = 0; column < row.fields.size(); ++column) {
    if (!row.fields[column]) continue;
    const FieldDescriptor* field = pb::Node::GetDescriptor()->field(static_cast<int>(column));
    if (field->type() == FieldDescriptor::TYPE_UINT32) {
      access.SetUInt32(&node, field, row.number(column));
    } else if (field->type() == FieldDescriptor::TYPE_INT32) {
      access.SetInt32(&node, field, static_cast<std::int32_t>(row.number(column)));
    } else if (field->type() == FieldDescriptor::TYPE_STRING) {
      access.SetString(&node, field, row.text(column));
    } else if (field->number() >= pb::Node::kBlob1FieldNumber) {
      access.SetString(&node, field, row.blob(column));
    } else {
      access.SetString(&node, field, row.uuid(column).bytes());
    }
  }
  return node;
}

Record read_ref(const Row& row) {
  return Ref{row.number(0), row.number(1), row.number(2), row.number(3), row.flag(4)};
}

Record read_global_state(const Row& row) {
  return GlobalState{row.number(0), row.text(1), row.blob(2)};
}

Record read_server(const Row& row) {
  return Server{row.number(0), row.uuid(1), row.text(2), row.number(4), row.number(5)};
}

Record read_object_state(const Row& row) {
  return ObjectState{row.number(0), row.number(1), row.blob(3), row.blob(4)};
}

Record read_public_instance(const Row& row) { return PublicInstance{row.uuid(1)}; }

}  // namespace

std::span<const Table> tables() {
  // clang-format off
  static const std::vector<Table> kTables = {
      {"auth", "Accounts", Table::kRequired,
       {"idx", "Login", "PassHash", "AcctUuid", "?AcctFlags", "?BillingType"}, read_account},
      {"auth", "Players", Table::kRequired,
       {"idx", "AcctUuid", "PlayerIdx", "PlayerName", "AvatarShape", "?Explorer"}, read_player},
      {"auth", "Scores", Table::kAddedLater,
       {"idx", "?CreateTime", "OwnerIdx", "Type", "Name", "Points"}, read_score},
      {"vault", "Nodes", Table::kRequired,
       {"idx", "?CreateTime", "?ModifyTime", "?CreateAgeName", "?CreateAgeUuid", "?CreatorUuid",
        "?CreatorIdx", "NodeType", "?Int32_1", "?Int32_2", "?Int32_3", "?Int32_4", "?Uint32_1",
        "?Uint32_2", "?Uint32_3", "?Uint32_4", "?Uuid_1", "?Uuid_2", "?Uuid_3", "?Uuid_4",
        "?String64_1", "?String64_2", "?String64_3", "?String64_4", "?String64_5", "?String64_6",
        "?IString64_1", "?IString64_2", "?Text_1", "?Text_2", "?Blob_1", "?Blob_2"}, read_node},
      {"vault", "NodeRefs", Table::kRequired,
       {"idx", "ParentIdx", "ChildIdx", "?OwnerIdx", "-Seen"}, read_ref},
      {"vault", "GlobalStates", Table::kAddedLater,
       {"idx", "Descriptor", "SdlBlob"}, read_global_state},
      {"game", "Servers", Table::kRequired,
       {"idx", "AgeUuid", "AgeFilename", "?DisplayName", "AgeIdx", "?SdlIdx", "?Temporary"},
       read_server},
      {"game", "AgeStates", Table::kAddedLater,
       {"idx", "ServerIdx", "?Descriptor", "ObjectKey", "SdlBlob"}, read_object_state},
      {"game", "PublicAges", Table::kDropped, {"idx", "AgeUuid"}, read_public_instance},
  };
  // clang-format on
  return kTables;
}

std::string_view column_name(std::string_view column) {
  return column.substr(column.find_first_not_of("?-"));
}

std::uint32_t Row::number(std::size_t column) const {
  const auto value = parse_decimal<std::int64_t>(fields[column].value_or("0"));
  if (!value || *value < INT32_MIN || *value > UINT32_MAX) refuse(column, "a 32-bit number");
  return static_cast<std::uint32_t>(*value);
}

bool Row::flag(std::size_t column) const {
  const std::string_view value = fields[column].value_or("f");
  if (value == "f" || value == "false") return false;
  return value == "t" || value == "true" || number(column) != 0;
}

Uuid Row::uuid(std::size_t column) const {
  const auto value = fields[column] ? Uuid::parse(*fields[column]) : Uuid();
  if (!value) refuse(column, "a UUID");
  return *value;
}

std::string Row::text(std::size_t column) const {
  std::string value(fields[column].value_or(""));
  if (is_utf8(value)) return value;
  notify_({odd::kEncoding, fmt::format("line {}: {}", lines_.number(), place(column)), value});
  const auto transcoder = content::Transcoder::open("CP1252");
  std::string rest = value;
  return (transcoder ? transcoder->take(rest) : std::nullopt).value_or(latin1_to_utf8(value));
}

std::string Row::blob(std::size_t column) const {
  std::string digits(fields[column].value_or(""));
  if (auto bytes = crypto::from_base64(digits)) return std::move(*bytes);
  // Early versions kept the base64 in a bytea, and PostgreSQL's encode() breaks it into lines.
  if (digits.starts_with("\\x")) digits = from_hex(digits.substr(2)).value_or(digits);
  std::string joined = digits;
  std::erase_if(joined, [](unsigned char letter) { return std::isspace(letter) != 0; });
  if (auto bytes = crypto::from_base64(joined)) return std::move(*bytes);
  notify_({odd::kDump, fmt::format("line {}: {} is not base64, so it is kept as it stands",
                                   lines_.number(), place(column))});
  return digits;
}

std::string Row::place(std::size_t column) const {
  return fmt::format("{} of {}", column_name(table_.columns[column]), table_.text());
}

// The value is not shown. In a row whose fields have slipped, it could be a password hash.
void Row::refuse(std::size_t column, std::string_view wanted) const {
  lines_.fail(
      fmt::format("{} is not {}; import the dump as pg_dump wrote it", place(column), wanted));
}

}  // namespace lattice::dirtsand
