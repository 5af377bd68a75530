#include "corpus/recording/recording.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cstdlib>
#include <iostream>

#include "age/host/instance_log.h"
#include "age/host/setups.h"
#include "base/files.h"
#include "support/memory_rows.h"
#include "uru/wire/reader.h"
#include "uru/wire/writer.h"
#include "vault/host/vault_log.h"
#include "vault/rules/tables.h"
#include "vault/rules/vault.h"

namespace lattice::corpus {
namespace {

// Larger logs come from tests of load and of bounds, and repeat one kind of event.
constexpr std::size_t kMaxRecordingBytes = 192 << 10;
const std::string kSnapshotKey = "snapshot";

// Stored as the rows of `start`, an empty key, and then each event with its checksum.
struct Recording {
  // The vault's tables, or an instance's snapshot and descriptor sets.
  journal::Batch start;
  std::vector<std::string> events;
  std::vector<std::uint32_t> checksums;
};

// Gives the checksum of an event's effects and of the state that it leaves. Text for operators
// is left out, because its wording is free to change.
using Rules = std::function<std::uint32_t(const std::string& event)>;

template <class Message>
Message parsed(const std::string& bytes) {
  Message message;
  if (!message.ParseFromString(bytes)) throw Failure("a message is unreadable");
  return message;
}

std::uint32_t apply_to(age::Instance& instance, const pb::AgeEvent& event) {
  age::Effects effects;
  instance.apply(event, effects).or_throw();
  std::string all = instance.snapshot().SerializeAsString() + (effects.lasting ? "lasting" : "");
  for (const auto& [to, output] : effects.outputs) all += "to" + to + output.SerializeAsString();
  for (const auto& [to, output] : effects.datagrams) all += "at" + to + output.SerializeAsString();
  if (effects.report) all += "report" + effects.report->SerializeAsString();
  for (const auto& request : effects.game_requests) all += "game" + request.SerializeAsString();
  return journal::checksum(all);
}

std::uint32_t apply_to(vault::Vault& rules, testing::MemoryRows& tables,
                       const pb::VaultEvent& event) {
  journal::Transaction changes(tables);
  vault::Effects effects;
  rules.apply(event, changes, effects);
  std::string all;
  for (const auto& [key, value] : changes.changes()) {
    if (tables.get(key) != value) all += key + (value ? "=" + *value : "erased");
  }
  tables.apply(changes.changes());
  for (const auto& [to, output] : effects.outputs) all += "to" + to + output.SerializeAsString();
  for (const auto& [instance, message, starts_stream] : effects.to_instances) {
    all += instance.bytes() + (starts_stream ? "opens" : "") + message.SerializeAsString();
  }
  if (effects.admin_reply) all += std::to_string(effects.admin_reply->error());
  return journal::checksum(all);
}

// `rows` must outlive the result.
Rules rules_over(testing::MemoryRows& rows) {
  const auto snapshot = rows.get(kSnapshotKey);
  if (!snapshot) {
    return [&rows, rules = std::make_shared<vault::Vault>(rows)](const std::string& event) {
      return apply_to(*rules, rows, parsed<pb::VaultEvent>(event));
    };
  }
  const auto catalogs = [&rows](const std::string& id) {
    return sdl::Catalog::parse(rows.get(age::keys::catalog(id)).value()).or_throw();
  };
  const auto instance =
      std::make_shared<age::Instance>(catalogs, parsed<pb::AgeSnapshot>(*snapshot));
  return [instance](const std::string& event) {
    return apply_to(*instance, parsed<pb::AgeEvent>(event));
  };
}

std::string encode(const Recording& recording) {
  std::string bytes;
  wire::Writer out(bytes);
  const auto sized = [&](std::string_view part) {
    out.count<std::uint32_t>(part.size());
    out.bytes(part);
  };
  for (const auto& [key, value] : recording.start) {
    sized(key);
    sized(value.value());
  }
  sized("");
  for (std::size_t index = 0; index < recording.events.size(); ++index) {
    sized(recording.events[index]);
    out.number(recording.checksums[index]);
  }
  return bytes;
}

Recording decode(const std::string& bytes) {
  wire::Reader in(bytes);
  const auto sized = [&] { return std::string(in.take(in.number<std::uint32_t>())); };
  Recording recording;
  for (std::string key; !(key = sized()).empty();) recording.start[key] = sized();
  while (in.ok() && in.remaining() > 0) {
    recording.events.push_back(sized());
    recording.checksums.push_back(in.number<std::uint32_t>());
  }
  in.status().or_throw();
  return recording;
}

const char* corpus_folder() { return std::getenv("LATTICE_CORPUS"); }

std::filesystem::path next_file(const std::string& kind) {
  const ::testing::TestInfo& test = *::testing::UnitTest::GetInstance()->current_test_info();
  std::string name = fmt::format("{}.{}.{}", test.test_suite_name(), test.name(), kind);
  std::ranges::replace(name, '/', '.');
  for (int number = 1;; ++number) {
    auto file = std::filesystem::path(corpus_folder()) / fmt::format("{}-{}", name, number);
    if (!std::filesystem::exists(file)) return file;
  }
}

template <class Event>
void save(const std::string& kind, const journal::Batch& start, const std::vector<Event>& events) {
  Recording recording{.start = start};
  for (const Event& event : events) recording.events.push_back(event.SerializeAsString());
  recording.checksums.resize(events.size());
  if (events.empty() || encode(recording).size() > kMaxRecordingBytes) return;
  testing::MemoryRows rows;
  rows.apply(start);
  std::ranges::transform(recording.events, recording.checksums.begin(), rules_over(rows));
  write_file(next_file(kind), encode(recording)).or_throw();
}

void record_vault_log(const journal::Rows& store) {
  const vault::VaultLog log(store);
  const std::uint64_t oldest = log.head().oldest().offset();
  journal::Batch start;
  vault::PastTables(store, oldest).scan(vault::table::kAll, [&](auto key, auto value) {
    return start.emplace(key, value).second;
  });
  std::vector<pb::VaultEvent> events;
  log.events_after(oldest, [&](std::uint64_t, const pb::VaultRecord& record) {
    events.push_back(record.event());
    return true;
  });
  record_vault(events, start);
}

void record_instance_log(const journal::Rows& store, const Uuid& instance) {
  const age::InstanceLog log(store, instance);
  const age::Checkpoint oldest = log.oldest();
  std::vector<pb::AgeEvent> events;
  log.events_after(oldest.position(), [&](journal::LogPosition, const pb::AgeEvent& event) {
    events.push_back(event);
    return true;
  });
  record_instance(age::stored_catalogs(store), events, log.snapshot(oldest));
}

}  // namespace

void record_instance(const age::CatalogSource& catalogs, const std::vector<pb::AgeEvent>& events,
                     const pb::AgeSnapshot& start) {
  if (corpus_folder() == nullptr) return;
  journal::Batch rows{{kSnapshotKey, start.SerializeAsString()}};
  const auto add_catalog = [&](const std::string& id) {
    if (!id.empty()) rows[age::keys::catalog(id)] = catalogs(id)->text();
  };
  add_catalog(start.setup().catalog());
  for (const pb::AgeEvent& event : events) add_catalog(event.setup().catalog());
  save("age", rows, events);
}

void record_vault(const std::vector<pb::VaultEvent>& events, const journal::Batch& start) {
  if (corpus_folder() != nullptr) save("vault", start, events);
}

void record_store(const journal::Rows& store) {
  if (corpus_folder() == nullptr) return;
  record_vault_log(store);
  std::set<Uuid> instances;
  store.scan(age::keys::kInstances, [&](std::string_view key, std::string_view) {
    instances.insert(Uuid::from_bytes(key.substr(age::keys::kInstances.size(), Uuid::kSize)));
    return true;
  });
  for (const Uuid& instance : instances) record_instance_log(store, instance);
}

void record_data_folder(const std::filesystem::path& data) {
  if (corpus_folder() == nullptr || !std::filesystem::is_directory(data / "stores")) return;
  for (const auto& entry : std::filesystem::directory_iterator(data / "stores")) {
    try {
      record_store(*journal::open_read_only(entry.path()));
    } catch (const Failure& failure) {
      // Some tests damage their stores.
      std::cerr << "not recorded: " << failure.what() << '\n';
    }
  }
}

std::size_t check_recording(const std::string& bytes) {
  const Recording recording = decode(bytes);
  testing::MemoryRows rows;
  rows.apply(recording.start);
  const Rules rules = rules_over(rows);
  for (std::size_t index = 0; index < recording.events.size(); ++index) {
    const std::string& event = recording.events[index];
    if (rules(event) == recording.checksums[index]) continue;
    throw Failure(fmt::format("event {} has other effects than it had: {}", index + 1,
                              rows.get(kSnapshotKey)
                                  ? parsed<pb::AgeEvent>(event).ShortDebugString()
                                  : parsed<pb::VaultEvent>(event).ShortDebugString()));
  }
  return recording.events.size();
}

}  // namespace lattice::corpus
