#pragma once

#include <string>

#include "age/rules/instance.h"
#include "runtime/settings/settings.h"
#include "store/journal/store.h"
#include "uru/content/content.h"

namespace lattice::age {

// Reads each catalog from `rows` once. Throws Failure if one is missing or damaged.
CatalogSource stored_catalogs(const journal::Rows& rows);

// Takes the definitions out of what the vault sent in the event. Where a version has been edited in
// place, rewrites the blob for the instance's `own` descriptors. `accepted` are the worker's.
void fit_edited_states(pb::AgeEvent& event, const sdl::Catalog& accepted, const sdl::Catalog& own);

// For an instance that keeps `older` descriptors while the shard has `newer` ones: turns the
// states in the event into versions that it can read.
void downgrade_states(pb::AgeEvent& event, const sdl::Catalog& newer, const sdl::Catalog& older);

// Makes each age's AgeSetup from the current content and settings.
class Setups {
 public:
  // Adds the content's descriptors to the store, so that its logs replay without the folder.
  Setups(const content::Content& content, const settings::Settings& settings,
         journal::Store& store);

  pb::AgeSetup for_age(const std::string& age) const;
  std::uint64_t linger_ticks(const std::string& age) const;

 private:
  // Holds only the ages, not the rest of the content.
  content::Content content_;
  std::uint32_t max_linger_seconds_;
  pb::AgeSetup common_;
};

}  // namespace lattice::age
