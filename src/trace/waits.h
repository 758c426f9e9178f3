#pragma once

#include <cstdint>

#include "aca/trace/visit.h"

// Some waits fail with EINTR whenever their task stops, even for a signal that it ignores or for a
// tracer's interrupt, and a blocking write ends half done. Without a tracer neither would have
// happened, so we take them up again.
namespace aca::waits {

bool is_fragile(const SystemCall& call);
// Judges by the number and the count alone.
bool is_short_write(const SystemCall& call, long result);
// Whether a write would have waited until all was written.
bool writes_all(const Task& task, const SystemCall& call);

// Whether the kernel would have dropped this signal but for the tracer.
bool is_ignored(const Task& task, int signal);

// How often the task has gone to sleep or stopped.
std::uint64_t count_sleeps(const Task& task);

// Makes the visit's call again. Its time-out counts from when the wait was first seen.
Async<Reply> resume(Visit& visit);
Async<Reply> finish_write(Visit& visit, long written);

}  // namespace aca::waits
