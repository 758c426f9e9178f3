#include "setup.h"

#include <linux/capability.h>
#include <unistd.h>

#include <algorithm>

#include "aca/trace/arch.h"
#include "aca/trace/proc.h"
#include "identity.h"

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
  check_identity(options, own);
  allows_setuid = holds(CAP_SYS_ADMIN) && holds(CAP_SYS_PTRACE);

  needs.interest = policy.interest();
  needs.interest.shifts_clock |= options.clock_offset.has_value();
  if (options.learn_path) {
    learning = std::make_unique<Learning>(options, *options.learn_path);
    needs.interest.refusable |= learning->operations();
  }
  needs.watches_programs = depends_on_programs();
  needs.watches_terminal = shows_each_denial() && ::isatty(STDERR_FILENO) == 1;
  needs.protects_files = may_record() || learning || options.log_path ||
                         std::ranges::any_of(policy.sources(), [](const auto& source) {
                           return !source.path.empty();
                         });
  needs.credentials_can_change = own.capabilities.permitted != 0 || own.uid != own.euid ||
                                 own.uid != own.suid || own.gid != own.egid || own.gid != own.sgid;
  needs.needs_dumpable_tasks = !holds(CAP_SYS_PTRACE);
  needs.front = ::getpid();
  if (options.asks) {
    terminal = ::open("/dev/tty", O_RDWR | O_NONBLOCK | O_CLOEXEC);
    if (terminal < 0) {
      throw Error("--ask needs a terminal; without one, use --name and actl --query");
    }
  }
  choose_lane(own);
}

bool Setup::depends_on_programs() const {
  const Interest& interest = needs.interest;
  // Reads count because Landlock wants a program readable, and would not say why it had refused.
  return needs.wants(Operation::Execute) || needs.wants(Operation::Interpret) ||
         needs.wants(Operation::UseLoader) || needs.watches_reads() || interest.frees_programs ||
         interest.has_labels || interest.limits_capabilities || policy.interest().shifts_clock ||
         options.capabilities || options.name || needs.records(EventType::Exec) ||
         policy.settings().session_history;
}

void Setup::choose_lane(const Credentials& own) {
  // Neither lane can be lifted for a freed program, or wait for the user.
  if (!options.accelerates || options.name || options.asks || !needs.watches_reads() ||
      needs.interest.frees_programs) {
    return;
  }
  const bool shows_reads = needs.interest.recorded.has(Operation::Read) || options.permissive ||
                           options.fail_on_deny || shows_each_denial() || learning;
  // With either of these, Landlock no longer hides an outside process's environment.
  const bool sees_through =
      (own.capabilities.effective & (1ULL << CAP_SYS_ADMIN | 1ULL << CAP_PERFMON)) != 0;
  if (!shows_reads && !(needs.interest.hides_environment && sees_through)) {
    const auto& loaders = arch::traits().system_loaders;
    landlock = LandlockLane::prepare(policy, {loaders.begin(), loaders.end()});
  }
  needs.leaves_reads_to_kernel = landlock.has_value();
  // A notified call cannot wait for its record.
  notifies = !landlock && options.commit == Commit::InBatches;
}

bool Setup::shows_each_denial() const {
  return options.verbosity == Verbosity::EachDenial ||
         (options.verbosity == Verbosity::Summary && options.is_shell);
}

std::string Setup::policy_title() const {
  std::string title;
  for (const std::string& name : options.policy_names) {
    title += (title.empty() ? "" : ",") + name;
  }
  if (title.empty() && !policy.sources().empty()) {
    return "--rule";
  }
  return title.empty() && learning ? "--learn" : title;
}

bool Setup::may_record() const {
  const bool records_marks =
      needs.interest.tracks_marks && (options.log_path || policy.settings().log_path);
  return records_marks || !needs.interest.recorded.empty() || !needs.interest.events.empty() ||
         options.permissive;
}

}  // namespace aca
