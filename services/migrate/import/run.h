#pragma once

#include "migrate/import/importer.h"
#include "migrate/import/report.h"
#include "runtime/process/options.h"

namespace lattice::migrate {

struct ImportRequest {
  std::string dump;
  // The path of dirtsand.ini, or empty.
  std::string ini;
  bool dry_run = false;
};

struct ImportOutcome {
  ImportCounts counts;
  ImportReport report;
  bool has_content = false;
  // The folder that keeps the files which the import replaced, if there were any.
  std::string replaced;
};

// Makes a data folder from a DIRTSAND dump. If it throws, the folder is as it was.
ImportOutcome run_import(const runtime::ShardOptions& shard_options, const ImportRequest& request,
                         const ImportProgress& progress);

}  // namespace lattice::migrate
