#pragma once

#include "aca/trace/task.h"

namespace aca {

// Whether a call can read or write through a descriptor, or swap one under another task's call.
bool is_about_transfers(const Task& task, const SystemCall& call);

}  // namespace aca
