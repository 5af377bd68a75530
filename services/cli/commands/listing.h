#pragma once

#include "cli/admin_client.h"

namespace lattice::cli {

// All pages of a list as one. `field` is the list's name in pb::Listing.
template <class Query>
pb::Listing whole_listing(AdminClient& shard, Query query, const std::string& field) {
  pb::Listing all;
  do {
    const auto page = shard.call<pb::Listing>(query, field);
    all.MergeFrom(page);
    query.set_after(page.next());
  } while (!query.after().empty());
  return all;
}

}  // namespace lattice::cli
