#include "setup.h"

#include <linux/capability.h>
#include <unistd.h>

#include <algorithm>

#include "aca/trace/proc.h"

namespace aca {

Setup::Setup(const Policy& rules, const RunOptions& chosen)
    : policy(rules), options(chosen), console("acarun", chosen.verbosity == Verbosity::Quiet) {
  const auto self = read_link_at(AT_FDCWD, "/proc/self");
  if (!self || *self != std::to_string(::getpid())) {
    throw Error("/proc must be mounted, and show this pid namespace");
  }
  const Credentials own = read_credentials(::getpid());
  const auto holds = [&](int capability) {
    return ((own.capabilities.effective >> capability) & 1) != 0;
  };
  allows_setuid = holds(CAP_SYS_ADMIN) && holds(CAP_SYS_PTRACE);

  needs.interest = policy.interest();
  needs.interest.shifts_clock |= options.clock_offset.has_value();
  if (policy.settings().session_history) {
    needs.interest.recorded.add(Operation::Enter);
  }
  needs.protects_files = may_record() || options.log_path ||
                         std::ranges::any_of(policy.sources(), [](const auto& source) {
                           return !source.path.empty();
                         });
  needs.credentials_can_change = own.capabilities.permitted != 0 || own.uid != own.euid ||
                                 own.uid != own.suid || own.gid != own.egid || own.gid != own.sgid;
  needs.needs_dumpable_tasks = !holds(CAP_SYS_PTRACE);
  needs.front = ::getpid();
}

bool Setup::may_record() const {
  return !needs.interest.recorded.empty() || options.permissive;
}

}  // namespace aca
