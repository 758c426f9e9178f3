#pragma once

#include "aca/trace/visit.h"

// Some waits fail with EINTR whenever their task stops, even for a signal that it ignores or for a
// tracer's interrupt. Without a tracer neither would have happened, so we take them up again.
namespace aca::waits {

bool is_fragile(const SystemCall& call);

// Whether the kernel would have dropped this signal but for the tracer.
bool is_ignored(const Task& task, int signal);

// Makes the visit's call again. A time-out counts from the first interruption, since we do not see
// the wait begin.
Async<Reply> resume(Visit& visit);

}  // namespace aca::waits
