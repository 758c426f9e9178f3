#pragma once

#include <sys/types.h>

#include "aca/policy/policy.h"

namespace aca {

// What one run needs to see. It decides which calls are trapped.
struct Needs {
  bool wants(Operation operation) const {
    return interest.refusable.has(operation) || interest.recorded.has(operation) ||
           wants_details(operation);
  }
  bool wants_details(Operation operation) const { return interest.detailed.has(operation); }
  bool records(EventType type) const { return interest.events.has(type); }

  bool watches_reads() const { return wants(Operation::Read) || interest.hides_environment; }

  Interest interest;
  // Something depends on which program an exec starts, so that has to be known beforehand.
  bool watches_programs = true;
  // Landlock answers read-only opens.
  bool leaves_reads_to_kernel = false;
  // There is a log or a policy file, which nothing inside may change.
  bool protects_files = false;
  // Only privileged tasks can change their ids.
  bool credentials_can_change = false;
  // Without CAP_SYS_PTRACE we cannot look into a task that is not dumpable.
  bool needs_dumpable_tasks = false;
  // A change of the terminal's modes or owner is a moment to print what was held back.
  bool watches_terminal = false;
  pid_t supervisor = 0;
  pid_t front = 0;
};

}  // namespace aca
