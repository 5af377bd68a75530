// SDL records, as the flows and the stand-in for ptSDL need them.
#pragma once

#include "python.h"

class plStateDataRecord;

// Reads a whole stream, and keeps which variables the sender marked as dirty. On a fault it reports
// that and gives null.
std::unique_ptr<plStateDataRecord> read_record(hsStream& in);

// The variables that are set, each with a list of texts or of nested records.
Value values_of(const plStateDataRecord& record);

Value dirty_names_of(const plStateDataRecord& record);
