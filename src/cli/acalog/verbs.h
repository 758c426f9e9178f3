#pragma once

#include "aca/base/console.h"
#include "options.h"

namespace aca::acalog {

// Gives the exit status.
int run_verb(const Options& options, const Console& console);

}  // namespace aca::acalog
