// Exported histories. They come from strangers, who can make any checksum.

#include "age/inspect/history.h"

#include <zlib.h>

#include <algorithm>
#include <array>

#include "age/inspect/history_file.h"
#include "base/files.h"
#include "crypto/hash.h"
#include "fuzz/targets/mutation.h"
#include "fuzz/targets/scripts.h"
#include "runtime/json/proto_json.h"
#include "services/age/rules/script.h"

namespace lattice::fuzz {
namespace {

// Each part of an input is one of these letters, and then that message or text.
constexpr char kEvent = 'E';
constexpr char kSnapshot = 'S';
// Of the snapshots that follow.
constexpr char kCheckpoint = 'X';
// Descriptors, which a setup names as "own".
constexpr char kCatalog = 'C';

const Uuid kInstance = Uuid::from_bytes("0123456789abcdef");

class NoRows final : public journal::Rows {
  std::optional<std::string> get(std::string_view) const override { return std::nullopt; }
  void scan_from(std::string_view, std::string_view, const Visitor&) const override {}
};

// The rows that a file with these parts unpacks to. All their checks are right.
class Forgery {
 public:
  explicit Forgery(std::string_view input) {
    static const std::map<std::string, std::string> kNamed = {
        {"bare", age::catalog_named("bare")->text()},
        {"old", age::catalog_named("old")->text()},
        {"new", age::catalog_named("new")->text()}};
    catalogs_ = kNamed;
    for (const std::string& part : split(input)) {
      if (!part.empty()) add(part.front(), part.substr(1));
    }
  }

  const journal::Rows& rows() const { return rows_; }

 private:
  void add(char kind, const std::string& bytes) {
    const age::InstanceLog log(rows_, kInstance);
    journal::Batch batch;
    if (kind == kCatalog) catalogs_["own"] = bytes;
    if (kind == kCheckpoint && !checkpoint_.ParseFromString(bytes)) checkpoint_.Clear();
    if (pb::AgeEvent event; kind == kEvent && event.ParseFromString(bytes)) {
      if (event.has_setup()) store_catalog(*event.mutable_setup());
      log.append(last_, event, batch);
    }
    if (pb::AgeSnapshot snapshot; kind == kSnapshot && snapshot.ParseFromString(bytes)) {
      store_catalog(*snapshot.mutable_setup());
      age::Checkpoint place{last_.offset, checkpoint_};
      // A history that begins with a snapshot has lost the events before it.
      if (last_.offset == 0) {
        place.offset = last_.offset = 1;
        place.row.set_oldest(true);
      }
      place.row.set_event_check(last_.check);
      pb::AgeHead head;
      head.set_snapshot_offset(place.offset);
      log.add_snapshot(place, snapshot, head, batch);
    }
    for (auto& [key, value] : batch) rows_.put(key, std::move(value.value()));
  }

  void store_catalog(pb::AgeSetup& setup) {
    const auto named = catalogs_.find(setup.catalog());
    if (named == catalogs_.end()) return;
    setup.set_catalog(crypto::sha256(named->second));
    rows_.put(age::keys::catalog(setup.catalog()), named->second);
  }

  const NoRows none_{};
  journal::Transaction rows_{none_};
  std::map<std::string, std::string> catalogs_;
  pb::AgeCheckpoint checkpoint_;
  journal::LogPosition last_;
};

// A Failure is how a history is refused.
bool succeeds(const std::function<void()>& act) {
  try {
    act();
    return true;
  } catch (const Failure&) {
    return false;
  }
}

template <class Answer>
void check_answer(const Answer& answer) {
  check(Answer().ParseFromString(answer.SerializeAsString()), "an answer's text is UTF-8");
  // It parses each value that the answer holds as JSON, and throws if that is none.
  proto_json::to_json(answer);
}

// Asks what the commands ask. Returns whether all was answered.
bool examine(const journal::Rows& rows, const Uuid& instance) {
  age::History history(rows, instance);
  const bool read = succeeds([&] {
    pb::LogQuery query;
    query.set_sent(true);
    query.set_chat(true);
    check_answer(history.read(query));
  });
  const bool shown = succeeds([&] {
    pb::StateQuery query;
    query.set_from(history.extent().oldest);
    check_answer(history.state(query));
    history.extent().offset_at(UINT64_MAX);
  });
  return succeeds([&] { history.verify(); }) && read && shown;
}

bool run_history(std::string_view input) { return examine(Forgery(input).rows(), kInstance); }

void mutate_history(std::string& input, Mutation& mutation) {
  Inputs parts = split(input);
  const auto any_part = [&] { return parts.begin() + mutation.random() % parts.size(); };
  // The first snapshot has the most to change, and all that follows rests on it.
  auto part = std::ranges::find_if(parts, [](auto& one) { return one.starts_with(kSnapshot); });
  if (part == parts.end() || mutation.random() % 3 != 0) part = any_part();
  const auto change = [&](auto message) {
    if (!message.ParseFromString(part->substr(1))) message.Clear();
    mutate_field(message, mutation);
    *part = part->front() + message.SerializeAsString();
  };
  const std::uint64_t choice = mutation.random() % 16;
  if (choice == 0) {
    parts.erase(part);
  } else if (choice == 1) {
    parts.insert(any_part(), std::string(*part));
  } else if (choice == 2) {
    parts.insert(part, byte(std::array{kEvent, kSnapshot, kCheckpoint}[mutation.random() % 3]));
  } else if (part->starts_with(kEvent)) {
    change(pb::AgeEvent());
  } else if (part->starts_with(kSnapshot)) {
    change(pb::AgeSnapshot());
  } else if (part->starts_with(kCheckpoint)) {
    change(pb::AgeCheckpoint());
  } else {
    mutation.change_bytes(*part);
  }
  input = join(parts);
}

// Plays, and makes a history from the start and one from each third event on.
class Recorder {
 public:
  Recorder() {
    play("vault open");
    pb::AgeEvent setup = event_of(age::Line("host setup own")).or_throw();
    for (const auto type : {games::Game::BLUE_SPIRAL, games::Game::HEEK, games::Game::MARKER,
                            games::Game::VAR_SYNC}) {
      setup.mutable_setup()->add_games(type);
    }
    play(setup);
  }

  void play(const std::string& line) {
    if (const auto event = event_of(age::Line(line)); event.ok()) play(*event);
  }

  void play(const Move& move) {
    pb::AgeEvent event;
    time_us_ += move.delay_us;
    while (const games::Game* due = instance_.games().due(time_us_)) {
      event.mutable_game_timer()->set_game(due->id());
      play(event);
    }
    event = event_of(age::Line(age::player_name(move.player) + " leave")).or_throw();
    event.mutable_input()->mutable_game()->set_data(move.request);
    play(event);
  }

  const games::Games& games() const { return instance_.games().games(); }

  void add_histories(Inputs& seeds) const {
    for (std::size_t start = 0; start < events_.size(); start += 3) {
      Inputs parts = {kCatalog + age::catalog_named("old")->text()};
      if (start > 0) parts.push_back(kSnapshot + before_[start]);
      parts.insert(parts.end(), events_.begin() + start, events_.end());
      parts.push_back(kSnapshot + instance_.snapshot().SerializeAsString());
      seeds.push_back(join(parts));
    }
  }

 private:
  void play(pb::AgeEvent event) {
    event.set_time_us(++time_us_);
    const std::string before = instance_.snapshot().SerializeAsString();
    age::Effects effects;
    if (!instance_.apply(event, effects).ok()) return;
    before_.push_back(before);
    events_.push_back(kEvent + event.SerializeAsString());
    for (const pb::GameRequest& request : effects.game_requests) {
      pb::AgeEvent answer;
      *answer.mutable_vault_message()->mutable_game()->mutable_request() = request;
      play(answer);
    }
  }

  age::Instance instance_{
      [](const std::string& name) { return age::catalog_named(name == "own" ? "old" : name); }};
  std::uint64_t time_us_ = 1'800'000'000'000'000;
  Inputs events_;
  Inputs before_;
};

Inputs history_seeds() {
  Inputs seeds;
  for (const Inputs& moves : game_scripts()) {
    Recorder recorder;
    for (const char* line : {"ann join", "bob join", "cyd join"}) recorder.play(line);
    for (const std::string& move : moves) recorder.play(Move(move, recorder.games()));
    recorder.add_histories(seeds);
  }
  for (const Inputs& lines : scenarios()) {
    Recorder recorder;
    for (const std::string& line : lines) recorder.play(line);
    recorder.add_histories(seeds);
  }
  return seeds;
}

// The file itself, which is also read if it is not compressed.
bool run_history_file(std::string_view input) {
  bool sound = false;
  succeeds([&] {
    // In memory, since opening a store would take far longer than all the rest.
    const NoRows none{};
    journal::Transaction rows(none);
    const auto keep = [&](const journal::Batch& batch) {
      for (const auto& [key, value] : batch) rows.put(key, value.value());
    };
    const Uuid instance = age::read_history_file(scratch_file("in.history", input), keep);
    sound = examine(rows, instance);
  });
  return sound;
}

Inputs history_file_seeds() {
  constexpr std::size_t kMaxSeedBytes = 1 << 20;
  const Inputs histories = history_seeds();
  const auto path = scratch_file("out.history", "");
  Inputs seeds;
  for (const std::string& history : {histories.front(), histories[4], histories.back()}) {
    age::write_history_file(Forgery(history).rows(), kInstance, {}, path);
    seeds.push_back(read_file(path).or_throw());
    const std::unique_ptr<gzFile_s, decltype(&gzclose)> packed(gzopen(path.c_str(), "rb"), gzclose);
    std::string& plain = seeds.emplace_back(kMaxSeedBytes, '\0');
    plain.resize(gzfread(plain.data(), 1, plain.size(), packed.get()));
  }
  return seeds;
}

}  // namespace

Targets history_targets() {
  return {{"history", run_history, history_seeds, mutate_history},
          {"history_file", run_history_file, history_file_seeds}};
}

}  // namespace lattice::fuzz
