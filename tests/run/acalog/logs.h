#pragma once

#include <string>
#include <vector>

#include "support/harness.h"
#include "unit/audit/samples.h"

namespace aca::test {

// Runs acalog on the scratch's log, with UTC as the local zone.
Finished acalog(const Scratch& scratch, const Words& arguments);
// The same, for a run that must succeed.
std::string acalog_output(const Scratch& scratch, const Words& arguments);

Words lines_of(const std::string& text);
// With each run of spaces as one, so that a test need not know the columns' widths.
std::string squeezed(const std::string& text);
// One row for each line, as SQLite's JSON parser reads it.
std::vector<Row> json_rows(const std::string& text);
// One field of each record that `acalog show` prints with these options.
Words shown_field(const Scratch& scratch, const std::string& field, const Words& options = {});

// A small build that reads, writes, connects, and is denied a key.
void write_build_session(const std::string& path);

}  // namespace aca::test
