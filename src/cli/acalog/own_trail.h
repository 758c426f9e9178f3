#pragma once

#include <string>
#include <vector>

#include "aca/audit/record.h"
#include "aca/base/console.h"

// The verbs that ask the sandbox around this process, and open no log.
namespace aca::acalog {

void write_message(const Message& message);

// Returns, with an exit status, only if the command cannot be run.
int run_unrecorded(const std::vector<std::string>& command, const Console& console);

}  // namespace aca::acalog
