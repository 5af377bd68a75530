#include "vault/rules/ages/descriptor_edits.h"

#include <map>
#include <set>

#include "base/text.h"
#include "uru/sdl/edits.h"
#include "uru/sdl/record.h"
#include "vault/rules/nodes/graph.h"
#include "vault/rules/nodes/nodes.h"

namespace lattice::vault {
namespace {

using CatalogPointer = std::shared_ptr<const sdl::Catalog>;

// For each descriptor name.
constexpr std::uint32_t kMaxFormerDefinitions = 32;

CatalogPointer catalog_of(const pb::FormerDescriptorRow& row) {
  return sdl::Catalog::parse(row.definition()).or_throw();
}

void keep_former(Step& step, const sdl::Descriptor& descriptor) {
  const std::string name = fold_case(descriptor.name);
  using Number = Id<struct FormerNumber>;
  const auto kept = table::kFormerDescriptors.ids<Number>(step.rows, SIZE_MAX, name);
  if (kept.size() >= kMaxFormerDefinitions) {
    table::kFormerDescriptors.erase(step.rows, name, kept.front().value());
  }
  pb::FormerDescriptorRow row;
  row.set_definition(sdl::definition(descriptor));
  row.set_last_session(table::kSequences.get(step.rows, "session"));
  table::kFormerDescriptors.put(step.rows, name, kept.empty() ? 1 : kept.back().value() + 1, row);
}

// The definitions that stored blobs may be written in, and which of them the catalog has left
// behind.
class StoredDefinitions {
 public:
  // Where two catalogs read a blob, the one that was added first counts.
  void add(const CatalogPointer& catalog, const sdl::Catalog& now) {
    catalogs_.push_back(catalog);
    for (const auto& was : catalog->descriptors()) {
      const sdl::Descriptor* is = now.find(was->name, was->version);
      if (is == nullptr || sdl::definition(*is) != sdl::definition(*was))
        outdated_.insert(was.get());
    }
  }

  bool is_outdated(const sdl::Descriptor& descriptor) const {
    return outdated_.contains(&descriptor);
  }
  const std::vector<CatalogPointer>& catalogs() const { return catalogs_; }

  // Gives nothing if the blob is to stay as it is.
  std::optional<std::string> rewritten(const std::string& blob, const sdl::Catalog& now) const {
    for (const CatalogPointer& catalog : catalogs_) {
      const auto record = sdl::decode(blob, *catalog);
      if (!record.ok()) continue;
      return is_outdated(*record->descriptor) ? sdl::carry_over(blob, *catalog, now) : std::nullopt;
    }
    return std::nullopt;
  }

 private:
  std::vector<CatalogPointer> catalogs_;
  std::set<const sdl::Descriptor*> outdated_;
};

// What became of an outdated descriptor, or empty if its values do not feel it or have no heir.
std::string describe_fate(const sdl::Descriptor& was, const sdl::Catalog& now) {
  if (const sdl::Descriptor* is = now.find(was.name, was.version)) {
    const std::string change = sdl::first_change(was, *is);
    return change.empty() ? "" : "was edited in place: " + change;
  }
  const sdl::Descriptor* heir = now.latest(was.name);
  if (heir == nullptr || heir->version < was.version) return "";
  return fmt::format("gave way to version {}", heir->version);
}

// Nobody is notified, since the values stay what they were.
void rewrite_stored(Step& step, const StoredDefinitions& stored) {
  const sdl::Catalog& now = *step.memory.catalog;
  const std::string by_type = search_terms(node_of_type(node_type::kSdl)).back();
  for (const NodeId id : table::kNodesByTerm.ids(step.rows, SIZE_MAX, by_type)) {
    pb::Node node = table::kNodes.get(step.rows, id);
    const auto blob = stored.rewritten(node.blob_1(), now);
    if (!blob || *blob == node.blob_1()) continue;
    node.set_blob_1(*blob);
    replace_node(step.rows, node);
  }
  std::map<std::string, pb::ShardValues> changed;
  table::kShardValues.scan(step.rows, [&](std::string_view key, const pb::ShardValues& row) {
    if (const auto blob = stored.rewritten(row.values(), now)) {
      pb::ShardValues& next = changed[std::string(key)] = row;
      next.set_values(*blob);
      next.set_definition(definition_for(step, *blob));
    }
    return true;
  });
  for (const auto& [key, row] : changed) step.rows.put(key, row.SerializeAsString());
}

}  // namespace

void carry_over_states(Step& step, const CatalogPointer& before, const CatalogPointer& published) {
  const sdl::Catalog& now = *step.memory.catalog;
  StoredDefinitions stored;
  stored.add(before, now);
  // A descriptor may come back edited, after a time in which it was missing or did not load.
  const auto formers = table::kFormerDescriptors.all(step.rows);
  for (auto row = formers.rbegin(); row != formers.rend(); ++row) stored.add(catalog_of(*row), now);
  // Version 1 of the rules took an edit without rewriting anything.
  stored.add(published, now);

  std::set<std::pair<std::string, int>> known;
  std::set<std::pair<std::string, int>> affected;
  for (const CatalogPointer& catalog : stored.catalogs()) {
    for (const auto& was : catalog->descriptors()) {
      const std::pair<std::string, int> version(fold_case(was->name), was->version);
      const bool is_newest = known.insert(version).second;
      const bool is_in_use = catalog == before || now.find(was->name, was->version) != nullptr;
      if (!stored.is_outdated(*was) || !is_in_use || !(is_newest || catalog == published)) continue;
      if (!affected.insert(version).second) continue;
      if (was.get() == before->latest(was->name)) keep_former(step, *was);
      if (const std::string fate = describe_fate(*was, now); !fate.empty()) {
        step.note("{} version {} {}; its values carry over by name", was->name, was->version, fate);
      }
    }
  }
  if (!affected.empty()) rewrite_stored(step, stored);
}

CatalogPointer callers_former_catalog(const Step& step, const std::string& age) {
  CatalogPointer found;
  table::kFormerDescriptors.scan(
      step.rows,
      [&](std::string_view, const pb::FormerDescriptorRow& row) {
        if (step.session().id() <= row.last_session()) found = catalog_of(row);
        return found == nullptr;
      },
      fold_case(age));
  return found;
}

Result<std::string> reported_values(const Step& step, const std::string& age,
                                    const pb::InstanceReport& report) {
  const auto is_meant = [&](const std::string& definition) {
    return sdl::fingerprint(definition) == report.fingerprint();
  };
  if (report.fingerprint().empty() || is_meant(definition_for(step, report.values()))) {
    return report.values();
  }
  for (const auto& row : table::kFormerDescriptors.all(step.rows, fold_case(age))) {
    if (!is_meant(row.definition())) continue;
    if (auto blob = sdl::carry_over(report.values(), *catalog_of(row), *step.memory.catalog)) {
      return std::move(*blob);
    }
  }
  return Status::unsupported(
      "the vault has another descriptor; give all services the same content");
}

std::string definition_for(const Step& step, const std::string& blob) {
  // Version 1 of the rules sent blobs bare.
  if (step.rules() < RulesVersion::k2) return "";
  const auto record = sdl::decode(blob, *step.memory.catalog);
  return record.ok() ? sdl::definition(*record->descriptor) : "";
}

}  // namespace lattice::vault
