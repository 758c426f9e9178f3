#pragma once

#include <sys/types.h>

#include <ctime>

#include "aca/clock/offset.h"

// The calls that arm a timer do not name its clock.
namespace aca {

// False too for a descriptor that is no timer.
bool is_wall_timer_file(pid_t tid, int descriptor);

// For a POSIX timer that is about to be given `deadline` by a program with `offset`.
bool is_wall_timer(pid_t tid, int timer, timespec deadline, ClockOffset offset);

}  // namespace aca
