#pragma once

#include <string_view>

#include "aca/calls/plan.h"
#include "ruling.h"

namespace aca {

// A record with its subject filled in.
Record record_by(const Caller& caller, std::string_view call);

// Adds to one of the ruling's records what the higher log levels ask for.
void add_facts(const Plan& plan, const Request& request, int log_level, Record& record,
               Ruling& ruling);

}  // namespace aca
