#include "supervisor_process.h"

#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>

#include <fmt/core.h>

#include "aca/trace/proc.h"
#include "identity.h"
#include "process_state.h"
#include "supervisor.h"

namespace aca {
namespace {

void stand_aside(const Setup& setup, const Channel& front, const Channel& command) {
  ::setsid();
  ::prctl(PR_SET_NAME, "aca-supervisor", 0, 0, 0);
  drop_inherited_descriptors({front.descriptor(), command.descriptor(), setup.terminal});
  ::prctl(PR_SET_DUMPABLE, 0, 0, 0, 0);
  // Limits that are meant for the command.
  for (const auto resource : {RLIMIT_NOFILE, RLIMIT_CPU}) {
    if (rlimit limit{}; ::getrlimit(resource, &limit) == 0) {
      limit.rlim_cur = limit.rlim_max;
      ::setrlimit(resource, &limit);
    }
  }
}

std::string why_ptrace_is_refused(pid_t command) {
  const ProcFields status(command, "status");
  if (status.number("TracerPid").value_or(0) != 0) {
    return "it is being traced already, by a debugger, strace or another acarun; run acarun "
           "outside that, and repeat -p to combine policies";
  }
  const auto scope = read_file("/proc/sys/kernel/yama/ptrace_scope");
  if (scope && (scope->starts_with('2') || scope->starts_with('3'))) {
    return fmt::format("kernel.yama.ptrace_scope is {}; acarun needs 1 or less", scope->front());
  }
  if (status.number("Seccomp").value_or(0) != 0) {
    return "a seccomp filter around acarun forbids ptrace; allow that call in the container's "
           "profile (docker run --cap-add SYS_PTRACE) or the service's SystemCallFilter";
  }
  return "the system forbids ptrace; allow it for acarun in AppArmor or SELinux";
}

Ending ending_for(int wait_status, bool fails_for_denials) {
  if (WIFSIGNALED(wait_status)) {
    return {128 + WTERMSIG(wait_status), WTERMSIG(wait_status)};
  }
  const int status = WEXITSTATUS(wait_status);
  return {status == 0 && fails_for_denials ? kSomethingDenied : status};
}

void supervise(const Setup& setup, Channel& front, Channel& command) {
  Reporter reporter(setup);
  Recorder recorder(setup);
  follow_identity(setup);
  Supervisor supervisor(setup, front, command, recorder, reporter);
  try {
    const std::optional<pid_t> pid = command.receive<pid_t>();
    if (!pid) {
      throw Error("the command's process could not be started");
    }
    if (!supervisor.adopt(*pid)) {
      throw Error("cannot trace the command with ptrace: " + why_ptrace_is_refused(*pid));
    }
    reporter.greet();
    command.send(true);

    const std::optional<int> status = supervisor.run();
    if (!status) {
      return;  // The front was killed, and the session stays unfinished.
    }
    Ending ending = ending_for(*status, setup.options.fail_on_deny && reporter.has_denials());
    reporter.summarise(ending.exit_status);
    if (setup.learning && reporter.has_started()) {
      setup.learning->save(ending.exit_status, setup.console);
    }
    recorder.finish(ending.exit_status);
    ending.supervisor_stays = supervisor.has_tasks();
    front.send(ending);
  } catch (const Error&) {
    supervisor.kill_everything();
    recorder.abandon(kOwnFailure);
    throw;
  }

  // Freed tasks still have the filter, which needs a tracer.
  point_at_nothing(STDERR_FILENO);
  [[maybe_unused]] const int moved = ::chdir("/");
  supervisor.attend_the_free();
}

}  // namespace

int become_supervisor(const Setup& setup, Channel& front, Channel& command) {
  stand_aside(setup, front, command);
  try {
    supervise(setup, front, command);
    return 0;
  } catch (const std::exception& failure) {
    setup.console.error(failure.what());
    front.send(Ending{kOwnFailure});
    ::kill(setup.needs.front, SIGCONT);
    return kOwnFailure;
  }
}

}  // namespace aca
