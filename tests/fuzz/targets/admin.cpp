// What the admin API reads: bodies, query parameters, and the times and UUIDs in them.

#include <algorithm>
#include <array>

#include "base/clock.h"
#include "base/text.h"
#include "base/uuid.h"
#include "fuzz/targets/target.h"
#include "runtime/json/proto_json.h"
#include "store/inspect/changes.h"
#include "store/inspect/log_filter.h"
#include "store/inspect/refusal.h"
#include "store/inspect/times.h"

namespace lattice::fuzz {
namespace {

using ApiRequest = google::protobuf::Message;
using proto_json::UnknownFields;

struct ApiExample {
  const ApiRequest& prototype;
  bool is_query = false;
  std::string json;
};

// One of each type of request that has fields.
const std::vector<ApiExample>& api_examples() {
  using Rules = pb::AdminRequest;
  static const std::vector<ApiExample> all = {
      {pb::LogQuery::default_instance(), true,
       R"({"instance":"vault","from":12,"to":40,"limit":3,"player":"Zoë","object":"Crate"})"},
      {pb::LogQuery::default_instance(), true,
       R"({"since":"2020-09-13T12:27:00Z","until":"15m","variable":"n","class":"state","changes":true})"},
      {pb::StateQuery::default_instance(), true, R"({"to":20,"since":"2020-09-13 14:27+02:00"})"},
      {pb::AccountQuery::default_instance(), true, R"({"search":"a","after":"00ff","limit":2})"},
      {pb::PlayerQuery::default_instance(), true, R"({"online":true})"},
      {pb::InstanceQuery::default_instance(), true, R"({"occupied":true})"},
      {pb::ValuesQuery::default_instance(), true, R"({"age":"Courtyard"})"},
      {pb::NodeQuery::default_instance(), true, R"({"id":4294967295,"to":0,"chat":true})"},
      {pb::VerifyQuery::default_instance(), true, R"({"after":18446744073709551615})"},
      {pb::StatusQuery::default_instance(), true, R"({"seconds":60})"},
      {Rules::GetDescriptors::default_instance(), true, R"({"published":true})"},
      {pb::ValuesChange::default_instance(), false,
       R"({"age":"a","variables":[{"name":"b","value":-1.5e3},{"name":"c","value":null}]})"},
      {pb::NodeRestore::default_instance(), false, R"({"id":1,"to":2,"with_children":true})"},
      {pb::Rollback::default_instance(), false, R"({"instance":"7e0f","to":0,"dry_run":true})"},
      {pb::Reset::default_instance(), false, R"({"instance":"Courtyard"})"},
      {Rules::AddAccount::default_instance(), false, R"({"name":"a","password":1,"admin":true})"},
      {Rules::SetPassword::default_instance(), false, R"({"name":"a","password":"\"\\"})"},
      {Rules::SetRoles::default_instance(), false, R"({"name":"a","admin":false,"banned":null})"},
      {Rules::RestrictLogins::default_instance(), false, R"({"restricted":true})"},
      {Rules::KickPlayer::default_instance(), false, R"({"player":10002})"},
      {Rules::RenamePlayer::default_instance(), false, R"({"player":"a","name":"Zoë"})"},
      {Rules::Announce::default_instance(), false, R"({"text":"\ud83c\udf0a\u001b\u0000"})"},
      {Rules::SetWelcome::default_instance(), false, R"({"text":""})"},
      {Rules::ReloadContent::default_instance(), false, R"({"force":true})"},
      {Rules::SetWorkerState::default_instance(), false, R"({"name":"a","state":"DRAINING"})"}};
  return all;
}

// A log with an event each second, from 2020-09-13T12:26:40Z.
constexpr std::uint64_t kLogStartUs = 1'600'000'000'000'000;
constexpr std::uint64_t kLogStepUs = 1'000'000;
constexpr std::uint64_t kLogOldest = 10;
constexpr std::uint64_t kLogNewest = 50;

std::uint64_t time_of_event(std::uint64_t offset) { return kLogStartUs + offset * kLogStepUs; }

inspect::Extent steady_log() {
  const auto offset_at = [](std::uint64_t time_us) {
    check(time_us >= time_of_event(kLogOldest), "a log is not asked about what it has trimmed");
    return std::min((time_us - kLogStartUs) / kLogStepUs, kLogNewest);
  };
  return {kLogOldest, kLogNewest, offset_at, time_of_event(kLogOldest)};
}

pb::LogEntry crate_event(std::uint64_t offset) {
  pb::LogEntry entry;
  entry.set_offset(offset);
  entry.set_player(static_cast<std::uint32_t>(offset % 2));
  entry.set_player_name(offset % 2 == 0 ? "operator" : "Zoë");
  entry.set_kind("state");
  entry.set_object("Crate#1");
  inspect::add_change(*entry.mutable_changes(), entry.object(), "pair[1].n", "", "1");
  return entry;
}

void check_page(const pb::LogQuery& query) {
  // The clock moves on while the filter reads it, so each bound is taken on its wider side.
  const auto bound = [](const std::string& time, std::uint64_t otherwise) {
    return time.empty() ? otherwise : inspect::parse_time(time, system_time_us());
  };
  const std::uint64_t since = bound(query.since(), 0);
  inspect::LogFilter filter(query, steady_log());
  const std::uint64_t until = bound(query.until(), UINT64_MAX);
  const std::uint64_t start = filter.start();
  bool has_room = start < filter.end();
  for (std::uint64_t offset = start + 1; has_room; ++offset) {
    check(offset > kLogOldest && offset <= kLogNewest, "only events that are kept are asked for");
    check(offset >= query.from() && (!query.has_to() || offset <= query.to()) &&
              time_of_event(offset) >= since && time_of_event(offset) <= until,
          "a page stays within the offsets and times of its query");
    pb::LogEntry entry = crate_event(offset);
    has_room = filter.offer(entry);
  }
  const pb::LogPage page = std::move(filter).finish();
  check(query.limit() == 0 || std::cmp_less_equal(page.events_size(), query.limit()),
        "a page stays within its limit");
  check(!page.more() || page.next() > start + 1, "the next page gets further");
}

void check_points(const pb::StateQuery& query) {
  const inspect::Extent kept = steady_log();
  for (const std::uint64_t point : {kept.point(query.has_to(), query.to(), query.at()),
                                    kept.point(query.has_from(), query.from(), query.since())}) {
    check(point >= kLogOldest && point <= kLogNewest, "a point is one that is kept");
  }
}

// Each part is NAME=VALUE.
std::map<std::string, std::string> parameters_in(std::string_view input) {
  std::map<std::string, std::string> parameters;
  for (const std::string& part : split(input)) {
    const std::size_t equals = part.find('=');
    parameters[part.substr(0, equals)] = equals == std::string::npos ? "" : part.substr(equals + 1);
  }
  return parameters;
}

// A byte for the type of request, then its body or its parameters.
bool run_api_request(std::string_view input) {
  const ApiExample& type = api_examples()[take_byte(input) % api_examples().size()];
  const std::unique_ptr<ApiRequest> request(type.prototype.New());
  const Status status =
      type.is_query ? proto_json::from_query(parameters_in(input), *request)
                    : proto_json::from_json(std::string(input), UnknownFields::kRefuse, *request);
  check(printable(status.message()) == status.message(), "a refusal is safe to show");
  if (!status.ok()) return false;

  const std::string bytes = request->SerializeAsString();
  const std::unique_ptr<ApiRequest> again(type.prototype.New());
  check(again->ParseFromString(bytes), "a request can be stored");
  again->Clear();
  const std::string json = proto_json::to_json(*request);
  check(printable(json) == json, "JSON is safe on a terminal");
  const Status reread = type.is_query
                            ? proto_json::from_query(proto_json::to_query(*request), *again)
                            : proto_json::from_json(json, UnknownFields::kRefuse, *again);
  check(reread.ok() && again->SerializeAsString() == bytes, "what a tool sends is read as it was");
  if (const auto* query = dynamic_cast<const pb::LogQuery*>(request.get())) check_page(*query);
  if (const auto* query = dynamic_cast<const pb::StateQuery*>(request.get())) check_points(*query);
  return true;
}

bool run_api_time(std::string_view input) {
  // The year 10000, which the end of 9999 reaches in a western zone.
  constexpr std::uint64_t kTooLateUs = 253'402'300'800'000'000;
  const std::uint64_t time_us = inspect::parse_time(input, kLogStartUs);
  if (time_us == 0 || time_us >= kTooLateUs) return true;
  check(inspect::parse_time(inspect::time_text(time_us), 0) == time_us,
        "a time that is shown can be given");
  return true;
}

bool run_api_uuid(std::string_view input) {
  const auto uuid = Uuid::parse(input);
  check(!uuid || uuid->text() == ascii_lower(input), "a UUID is written in only one way");
  return uuid.has_value();
}

// A byte for which of these reads the rest.
constexpr std::array kApiReaders = {run_api_request, run_api_time, run_api_uuid};

bool run_admin(std::string_view input) {
  const auto reader = kApiReaders[take_byte(input) % kApiReaders.size()];
  try {
    return reader(input);
  } catch (const inspect::Refusal& refusal) {
    check(printable(refusal.what()) == refusal.what(), "a refusal is safe to show");
    return false;
  }
}

Inputs admin_seeds() {
  Inputs seeds;
  for (const ApiExample& example : api_examples()) {
    const std::unique_ptr<ApiRequest> request(example.prototype.New());
    proto_json::from_json(example.json, UnknownFields::kRefuse, *request).or_throw();
    Inputs parts;
    if (example.is_query) {
      for (const auto& [name, value] : proto_json::to_query(*request)) {
        parts.push_back(name + "=" + value);
      }
    }
    seeds.push_back(byte(0) + byte(seeds.size()) + (example.is_query ? join(parts) : example.json));
  }
  for (const char* time : {"2026-12-19T14:03:07.123456Z", "2024-02-29 14:03 -05:30", "2026-12-19",
                           "14:03", "90s", "7d"}) {
    seeds.push_back(byte(1) + time);
  }
  seeds.push_back(byte(2) + "7E0FACEA-dae1-4aec-a4ca-e76c05fdcfcf");
  return seeds;
}

}  // namespace

Targets admin_targets() { return {{"admin", run_admin, admin_seeds}}; }

}  // namespace lattice::fuzz
