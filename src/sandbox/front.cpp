#include "front.h"

#include <poll.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/wait.h>

#include "process_state.h"

namespace aca {
namespace {

// Lets a pending signal take its default action.
void suffer(int signal) {
  const sigset_t set = only_signal(signal);
  const auto former = ::signal(signal, SIG_DFL);
  ::sigprocmask(SIG_UNBLOCK, &set, nullptr);
  ::sigprocmask(SIG_BLOCK, &set, nullptr);
  ::signal(signal, former);
}

}  // namespace

Front::Front(const Setup& setup, pid_t command, const Channel& supervisor)
    : setup_(setup), command_(command), supervisor_(supervisor) {
  drop_inherited_descriptors({supervisor.descriptor()});
  // This hides the unfiltered environment, and spares a second core dump.
  ::prctl(PR_SET_DUMPABLE, 0, 0, 0, 0);
  sigset_t all;
  ::sigfillset(&all);
  signals_ = open_signal_queue(all);
  terminal_ = Fd(::open("/dev/tty", O_RDWR | O_NONBLOCK | O_CLOEXEC));
  began_in_foreground_ = has_terminal();
}

int Front::run() {
  const std::optional<Ending> ending = await_ending();
  if (!ending) {
    setup_.console.error("the supervisor has died, and the command with it");
  }
  ::waitpid(command_, nullptr, 0);
  if (!ending || !ending->supervisor_stays) {
    ::waitpid(setup_.needs.supervisor, nullptr, 0);
  }
  take_terminal_back();
  if (ending && ending->signal != 0) {
    ::kill(::getpid(), ending->signal);
    suffer(ending->signal);  // Process 1 survives this.
  }
  return ending ? ending->exit_status : kOwnFailure;
}

std::optional<Ending> Front::await_ending() {
  std::array<pollfd, 2> watched{{{supervisor_.descriptor(), POLLIN}, {signals_.get(), POLLIN}}};
  while (::poll(watched.data(), watched.size(), -1) < 0 || watched[0].revents == 0) {
    take_signals();
  }
  return supervisor_.receive<Ending>();
}

void Front::take_signals() {
  signalfd_siginfo info{};
  while (::read(signals_.get(), &info, sizeof info) == sizeof info) {
    const CaughtSignal caught{static_cast<int>(info.ssi_signo), info.ssi_code,
                              static_cast<pid_t>(info.ssi_pid)};
    if (caught.number == SIGCHLD && caught.code > 0) {
      watch_children();
      continue;
    }
    if (caught.number == SIGCONT) {
      lend_terminal();
    }
    supervisor_.send(caught);
  }
}

void Front::watch_children() {
  // As a container's first process we also inherit every orphan.
  int status = 0;
  while (const pid_t child = std::max(::waitpid(-1, &status, WNOHANG | WUNTRACED), 0)) {
    // We cannot wait for a SIGSTOP to be safe to raise, so the supervisor sends that one.
    if (child == command_ && WIFSTOPPED(status) && WSTOPSIG(status) != SIGSTOP) {
      stop_with_command(WSTOPSIG(status));
    }
  }
}

// The supervisor sends us SIGCONT when the command goes on or ends. That discards the signal
// raised here, unless it has come before, and then the command's state tells.
void Front::stop_with_command(int signal) {
  ::kill(::getpid(), signal);
  siginfo_t change{};
  ::waitid(P_PID, static_cast<id_t>(command_), &change, WCONTINUED | WEXITED | WNOHANG | WNOWAIT);
  if (change.si_pid == 0) {
    suffer(signal);
  } else {
    ::kill(::getpid(), SIGCONT);
  }
}

bool Front::has_terminal() const {
  return terminal_ && ::tcgetpgrp(terminal_.get()) == ::getpgrp();
}

// A shell inside leads a group of its own, where without us it would have led the job's.
void Front::lend_terminal() const {
  if (::getpgrp() == ::getpid() && has_terminal() && ::getpgid(command_) == command_) {
    ::tcsetpgrp(terminal_.get(), command_);
  }
}

// From a group that has died with it in hand.
void Front::take_terminal_back() const {
  const pid_t owner = began_in_foreground_ ? ::tcgetpgrp(terminal_.get()) : -1;
  if (owner > 1 && ::kill(-owner, 0) != 0 && errno == ESRCH) {
    ::tcsetpgrp(terminal_.get(), ::getpgrp());
  }
}

}  // namespace aca
