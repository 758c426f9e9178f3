#pragma once

#include "channel.h"
#include "setup.h"

namespace aca {

// The life of the supervisor's process, from opening the log to the last traced task's end.
int become_supervisor(const Setup& setup, Channel& front, Channel& command);

}  // namespace aca
