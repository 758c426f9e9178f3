#pragma once

#include "aca/calls/plan.h"
#include "reporter.h"
#include "setup.h"

// Which clock a program gets, between its exec and its first instruction.
namespace aca {

// For every program, confined or not: the clock of the whole run.
void start_clock(const Setup& setup, Reporter& reporter, Caller& caller);

// For one that was judged, afterwards: the clock of its own rule, if it has one.
void apply_time_rule(const Setup& setup, Reporter& reporter, Caller& caller,
                     const ExpectedProgram& program);

}  // namespace aca
