#pragma once

#include "inside_requests.h"

// How a process comes by its MAC label. A higher one takes effect at an exec, which leaves it no
// other thread, and no memory that a process below could reach.
namespace aca {

// For the command, before it runs.
void give_first_label(const Setup& setup, Callers& callers, Caller& command);

// label LABEL: the caller's next program is to have it.
Async<control::Answer> ask_for_label(Petition& petition);

// At the end of that exec. The program may run only if the ruling does not refuse.
Ruling take_next_label(const Setup& setup, const Judge& judge, Caller& caller);

}  // namespace aca
