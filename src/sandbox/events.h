#pragma once

#include <optional>

#include "aca/calls/plan.h"
#include "aca/policy/policy.h"
#include "ruling.h"

// From events to records. To raise one that is no trapped call, use Recorder::raise.
namespace aca {

// Nothing unless an audit rule that binds the caller has chosen the type.
std::optional<Record> record_of_event(const Policy& policy, const Caller& caller,
                                      const Event& event);

// Makes one record of the ruling the plan's event, if a rule has chosen its type. It is one that
// another rule has made already, where there is any.
void record_event(const Policy& policy, const Caller& caller, const Plan& plan, Ruling& ruling);

// Adds the event of a call that gives a new file its MAC label, or tries to change a stored label.
void record_labelling(const Policy& policy, const Caller& caller, const Plan& plan, Ruling& ruling);

// Completes that record, or drops it, once the call is over. With no result, the task has died.
void conclude_event(Ruling& ruling, std::optional<long> result);

Event fork_event(const Task& parent, pid_t child, std::uint64_t clone_flags);
Event exit_event(int wait_status);

}  // namespace aca
