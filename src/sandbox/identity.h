#pragma once

#include <optional>

#include "setup.h"

// --user and --caps.
namespace aca {

// Throws if the options ask for more than acarun, with `own`, can give.
void check_identity(const RunOptions& options, const Credentials& own);

// The most that the command and all that it starts may hold.
std::optional<Capabilities> first_ceiling(const RunOptions& options);

// In the command's process, before it is traced.
void assume_identity(const Setup& setup);

// Without CAP_SYS_PTRACE, only a thread with the command's own ids can trace it. This one takes
// them, but keeps its capabilities: it must still reach the log and signal the front.
void follow_identity(const Setup& setup);

}  // namespace aca
