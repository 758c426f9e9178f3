#pragma once

#include "aca/calls/plan.h"
#include "aca/policy/policy.h"

namespace aca {

// Lowers the caller's ceiling to what the rules allow the program, and a script's interpreter.
void lower_ceiling(const Policy& policy, Caller& caller, const ExpectedProgram& program);

// Whether the caller holds more than its ceiling.
bool exceeds_ceiling(Caller& caller);

// Has a new program give up what its ceiling does not allow. False if it still holds any of that.
Async<bool> enforce_ceiling(Visit& visit, Caller& caller);

}  // namespace aca
