#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "age/rules/instance.h"
#include "proto/vault.pb.h"
#include "store/journal/store.h"

// A recording is a log, with a checksum of each event's effects under the rules that wrote it.
// See "The frozen corpus" in docs/development.md.
namespace lattice::corpus {

// These do nothing unless LATTICE_CORPUS names a folder. Then they add the running test's logs.
void record_instance(const age::CatalogSource& catalogs, const std::vector<pb::AgeEvent>& events,
                     const pb::AgeSnapshot& start = {});
void record_vault(const std::vector<pb::VaultEvent>& events, const journal::Batch& start = {});
void record_store(const journal::Rows& store);
void record_data_folder(const std::filesystem::path& data);

// Applies a recording's events to today's rules, and returns their number. Throws Failure at the
// first whose effects differ.
std::size_t check_recording(const std::string& bytes);

}  // namespace lattice::corpus
