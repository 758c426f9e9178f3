#pragma once

#include "aca/base/console.h"
#include "options.h"

namespace aca::acapolicy {

// False for a policy that fails its check, or an act that is denied.
bool run_verb(const Options& options, const Console& console);

}  // namespace aca::acapolicy
