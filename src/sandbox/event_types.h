#pragma once

#include <string_view>

#include "aca/calls/plan.h"

namespace aca {

// The POSIX.1e event type of a request; empty where the draft has none.
std::string_view event_type_of(const Plan& plan, const Request& request);

}  // namespace aca
