#pragma once

#include "aca/audit/views.h"
#include "options.h"

namespace aca::acalog {

// Prints the chosen sessions as they grow, and each later one. With --session it returns once that
// has ended; otherwise it goes on until nobody reads the output.
void follow(const Options& options, RecordPrinter& printer, Output& out);

}  // namespace aca::acalog
