#include "aca/sandbox/run.h"

#include <unistd.h>

#include <functional>

#include "command.h"
#include "front.h"
#include "supervisor_process.h"

namespace aca {
namespace {

pid_t start_process(const Console& console, const std::function<int()>& main) {
  const pid_t child = ::fork();
  if (child < 0) {
    throw_errno("cannot start a process");
  }
  if (child > 0) {
    return child;
  }
  try {
    ::_exit(main());
  } catch (const std::exception& failure) {
    console.error(failure.what());
    ::_exit(kOwnFailure);
  }
}

}  // namespace

// The command is the front's own child, in its process group. The supervisor stands aside, so that
// no signal for the job reaches it, and it can outlive the front.
int run_sandboxed(const Policy& policy, const RunOptions& options) {
  const InheritedState inherited;
  Setup setup(policy, options);
  std::pair<Channel, Channel> front_line = Channel::open();
  std::pair<Channel, Channel> command_line = Channel::open();

  setup.needs.supervisor = start_process(setup.console, [&] {
    front_line.first.close();
    command_line.first.close();
    setup.needs.supervisor = ::getpid();
    return become_supervisor(setup, front_line.second, command_line.second);
  });
  front_line.second.close();
  command_line.second.close();

  const pid_t command = start_process(setup.console, [&] {
    front_line.first.close();
    return become_command(setup, inherited, command_line.first);
  });
  command_line.first.close();
  return Front(setup, command, front_line.first).run();
}

}  // namespace aca
