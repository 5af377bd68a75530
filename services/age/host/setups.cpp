#include "age/host/setups.h"

#include <charconv>
#include <map>
#include <memory>

#include "age/host/instance_log.h"
#include "age/rules/objects.h"
#include "base/clock.h"
#include "base/text.h"
#include "crypto/hash.h"
#include "uru/games/types.h"
#include "uru/plasma/class_table.h"
#include "uru/plasma/creatable.h"
#include "uru/sdl/convert.h"
#include "uru/sdl/edits.h"
#include "uru/sdl/paths.h"

namespace lattice::age {
namespace {

std::uint16_t class_index(const std::string& name) {
  if (const auto index = plasma::find_class_index(name)) return *index;
  std::uint16_t index = 0;
  const char* end = name.data() + name.size();
  if (name.starts_with("0x")) {
    const auto parsed = std::from_chars(name.data() + 2, end, index, 16);
    if (parsed.ec == std::errc() && parsed.ptr == end) return index;
  }
  std::vector<std::string> names;
  for (const plasma::ClassEntry& known : plasma::class_table()) names.emplace_back(known.id.name);
  const std::string hint = suggestion(name, names);
  throw Failure::invalid("ages.allowed_classes: no class is named \"{}\"{}", name,
                         hint.empty() ? "; give its index instead, like 0x0255" : hint);
}

enum class Loss { kAccept, kRefuse };

// Converts the blob for `older`. Gives nothing if that is needless, impossible, or a refused loss.
std::optional<std::string> older_blob(const std::string& blob, const sdl::Catalog& newer,
                                      const sdl::Catalog& older, Loss loss) {
  if (sdl::decode(blob, older).ok()) return std::nullopt;
  const auto record = sdl::decode(blob, newer);
  const sdl::Descriptor* known = record.ok() ? older.latest(record->descriptor->name) : nullptr;
  if (known == nullptr) return std::nullopt;
  const sdl::Record stepped = sdl::convert(*record, *known);
  if (loss == Loss::kRefuse && !sdl::differences(&*record, &stepped).empty()) return std::nullopt;
  return sdl::encode(stepped);
}

bool is_defined_as(const sdl::Descriptor* descriptor, const std::string& definition) {
  return descriptor != nullptr && sdl::definition(*descriptor) == definition;
}

void fit_blob(std::string& blob, const std::string& definition, const sdl::Catalog& accepted,
              const sdl::Catalog& own, Loss loss) {
  if (const auto read = sdl::decode(blob, own);
      read.ok() && is_defined_as(read->descriptor, definition)) {
    return;
  }
  const auto written = sdl::Catalog::parse(definition);
  const auto record = written.ok() ? sdl::decode(blob, **written) : written.status();
  if (!record.ok()) return;
  const std::string& name = record->descriptor->name;
  const std::uint16_t version = record->descriptor->version;
  const sdl::Descriptor* target = own.latest(name);
  const sdl::Descriptor* coming = accepted.find(name, version);
  // A version that is simply new cannot be misread, and the instance knows how to wait for it.
  const bool is_new = target == nullptr || target->version < version;
  if (is_new && (coming == nullptr || is_defined_as(coming, definition))) return;
  if (target != nullptr) {
    const sdl::Record fitted = sdl::convert(*record, *target);
    // An instance that is up to date has nothing to wait for.
    if (loss == Loss::kAccept || is_defined_as(accepted.latest(name), sdl::definition(*target)) ||
        sdl::differences(&*record, &fitted).empty()) {
      blob = sdl::encode(fitted);
      return;
    }
  }
  blob = sdl::pin(blob, definition);
}

}  // namespace

CatalogSource stored_catalogs(const journal::Rows& rows) {
  auto parsed = std::make_shared<std::map<std::string, std::shared_ptr<const sdl::Catalog>>>();
  return [&rows, parsed](const std::string& id) {
    auto& catalog = (*parsed)[id];
    if (catalog) return catalog;
    const auto text = rows.get(keys::catalog(id));
    if (!text || crypto::sha256(*text) != id) {
      throw Failure::damaged("the store has lost descriptor set {}; restore it from a backup",
                             to_hex(id.substr(0, 8)));
    }
    return catalog = sdl::Catalog::parse(*text).or_throw();
  };
}

void fit_edited_states(pb::AgeEvent& event, const sdl::Catalog& accepted, const sdl::Catalog& own) {
  const auto fit = [&](std::string* blob, std::string* definition, Loss loss) {
    fit_blob(*blob, std::exchange(*definition, ""), accepted, own, loss);
  };
  const auto fit_shard_values = [&](pb::ShardValues* shard) {
    fit(shard->mutable_values(), shard->mutable_definition(), Loss::kAccept);
  };
  if (!event.input().join().admission().shard_values().definition().empty()) {
    fit_shard_values(
        event.mutable_input()->mutable_join()->mutable_admission()->mutable_shard_values());
  } else if (!event.vault_message().shard_values().definition().empty()) {
    fit_shard_values(event.mutable_vault_message()->mutable_shard_values());
  } else if (!event.vault_message().definition().empty()) {
    pb::VaultMessage& message = *event.mutable_vault_message();
    if (!message.has_opened() && !message.has_saved()) return;
    fit(message.has_opened() ? message.mutable_opened()->mutable_values()
                             : message.mutable_saved()->mutable_change(),
        message.mutable_definition(), Loss::kRefuse);
  }
}

void downgrade_states(pb::AgeEvent& event, const sdl::Catalog& newer, const sdl::Catalog& older) {
  const auto replace = [&](std::string* blob, Loss loss) {
    if (auto stepped = older_blob(*blob, newer, older, loss)) *blob = std::move(*stepped);
  };
  if (event.input().has_state()) {
    pb::Payload& payload = *event.mutable_input()->mutable_state()->mutable_payload();
    const auto blob = unpack(payload_from(payload));
    if (const auto stepped =
            blob.ok() ? older_blob(*blob, newer, older, Loss::kAccept) : std::nullopt) {
      payload.Clear();
      payload.set_data(*stepped);
    }
  } else if (event.input().has_join()) {
    pb::Admission& admission = *event.mutable_input()->mutable_join()->mutable_admission();
    replace(admission.mutable_shard_values()->mutable_values(), Loss::kAccept);
  } else if (event.vault_message().has_shard_values()) {
    // A loss is harmless: the first join after the instance has caught up brings them again, whole.
    replace(event.mutable_vault_message()->mutable_shard_values()->mutable_values(), Loss::kAccept);
  } else if (event.vault_message().has_saved()) {
    // A save that sets a new variable stays as it is, and waits in the instance for the descriptor.
    replace(event.mutable_vault_message()->mutable_saved()->mutable_change(), Loss::kRefuse);
  } else if (event.vault_message().has_opened()) {
    replace(event.mutable_vault_message()->mutable_opened()->mutable_values(), Loss::kRefuse);
  }
}

Setups::Setups(const content::Content& content, const settings::Settings& settings,
               journal::Store& store)
    : content_{.ages = content.ages}, max_linger_seconds_(settings.ages.max_linger_seconds) {
  for (const std::string& name : settings.ages.allowed_classes) {
    common_.add_allowed_classes(class_index(name));
  }
  common_.set_rules_version(kLatestRules);
  common_.set_ignore_regions(!settings.ages.relevance_regions);
  for (const auto type : games::enabled_types(settings.games)) common_.add_games(type);
  const std::string text = content.catalog->text();
  common_.set_catalog(crypto::sha256(text));
  const std::string key = keys::catalog(common_.catalog());
  if (!store.get(key)) store.write({{key, text}});
}

pb::AgeSetup Setups::for_age(const std::string& age) const {
  pb::AgeSetup setup = common_;
  if (const content::Age* file = content_.find_age(age)) {
    setup.set_sequence_prefix(file->sequence_prefix);
  }
  return setup;
}

std::uint64_t Setups::linger_ticks(const std::string& age) const {
  const content::Age* file = content_.find_age(age);
  const std::uint32_t seconds = (file != nullptr ? *file : content::Age()).linger_seconds;
  return std::clamp(seconds, 1U, max_linger_seconds_) * kTicksPerSecond;
}

}  // namespace lattice::age
