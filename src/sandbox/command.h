#pragma once

#include "channel.h"
#include "process_state.h"
#include "setup.h"

namespace aca {

// In the command's own process: waits to be traced, confines itself and runs the command. Returns
// only with the exit status of a failure.
int become_command(const Setup& setup, const InheritedState& inherited, const Channel& supervisor);

}  // namespace aca
