#pragma once

#include "aca/base/console.h"
#include "options.h"

namespace aca::actl {

// Gives the exit status, or throws.
int act(const Options& options, const Console& console);

// listening.cpp. Both last until the sandbox ends.
void answer_denials(const std::string& sandbox, const Console& console);
void pass_denials_on(const std::string& sandbox, const std::string& command,
                     const Console& console);

}  // namespace aca::actl
