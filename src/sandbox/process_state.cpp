#include "process_state.h"

#include <sys/signalfd.h>

#include <algorithm>

#include "aca/base/files.h"

namespace aca {

InheritedState::InheritedState() {
  sigset_t all;
  ::sigfillset(&all);
  ::sigprocmask(SIG_SETMASK, &all, &mask_);
  // While SIGCHLD is ignored, no child leaves a status.
  const struct sigaction by_default{};
  ::sigaction(SIGCHLD, &by_default, &child_action_);

  // Or the log could become somebody's standard output.
  for (int descriptor = 0; descriptor <= STDERR_FILENO; ++descriptor) {
    if (::fcntl(descriptor, F_GETFD) < 0) {
      fillers_.emplace_back(::open("/", O_PATH | O_CLOEXEC));
    }
  }
}

void InheritedState::restore() const {
  ::sigaction(SIGCHLD, &child_action_, nullptr);
}

void InheritedState::restore_signal_mask() const {
  ::sigprocmask(SIG_SETMASK, &mask_, nullptr);
}

void point_at_nothing(int descriptor) {
  if (const auto nothing = open_at(AT_FDCWD, "/dev/null", O_RDWR)) {
    ::dup2(nothing->get(), descriptor);
  }
}

void drop_inherited_descriptors(std::initializer_list<int> kept) {
  point_at_nothing(STDIN_FILENO);
  point_at_nothing(STDOUT_FILENO);
  if (const auto names = list_directory(AT_FDCWD, "/proc/self/fd")) {
    for (const std::string& name : *names) {
      const int descriptor = std::stoi(name);
      if (descriptor > STDERR_FILENO && std::ranges::count(kept, descriptor) == 0) {
        ::close(descriptor);
      }
    }
  }
}

Fd open_signal_queue(const sigset_t& signals) {
  Fd queue(::signalfd(-1, &signals, SFD_CLOEXEC | SFD_NONBLOCK));
  if (!queue) {
    throw_errno("cannot watch for signals");
  }
  return queue;
}

sigset_t only_signal(int number) {
  sigset_t set;
  ::sigemptyset(&set);
  ::sigaddset(&set, number);
  return set;
}

}  // namespace aca
