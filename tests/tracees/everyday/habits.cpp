// Things that ordinary programs do, and that sandboxes tend to get wrong.

#include <fcntl.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/auxv.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <string>
#include <vector>

#include "tracees/tracee.h"

namespace aca::tracee {
namespace {

// own-names: as the kernel gives them.
int own_names(Arguments /*arguments*/) {
  std::array<char, 17> comm{};
  ::prctl(PR_GET_NAME, comm.data());
  std::printf("%s %s %s\n", reinterpret_cast<const char*>(::getauxval(AT_EXECFN)), comm.data(),
              program_invocation_name);
  return 0;
}

// inheritance: the open descriptors, and the signals that are ignored or blocked.
int inheritance(Arguments /*arguments*/) {
  sigset_t blocked;
  ::sigprocmask(SIG_BLOCK, nullptr, &blocked);
  std::string text;
  for (int number = 0; number < NSIG; ++number) {
    struct sigaction action{};
    ::sigaction(number, nullptr, &action);
    for (const auto& [holds, what] :
         {std::pair(::fcntl(number, F_GETFD) >= 0, "open "),
          std::pair(action.sa_handler == SIG_IGN, "ignored "),
          std::pair(::sigismember(&blocked, number) == 1, "blocked ")}) {
      text += holds ? what + std::to_string(number) + "\n" : "";
    }
  }
  // Standard output may be among the closed.
  const int file = must(::creat("inheritance", 0644), "creat");
  must(::write(file, text.data(), text.size()), "write");
  return 0;
}

// blocking SIGNAL COMMAND...
int blocking(Arguments arguments) {
  sigset_t set;
  ::sigemptyset(&set);
  ::sigaddset(&set, static_cast<int>(number(arguments[0])));
  ::sigprocmask(SIG_BLOCK, &set, nullptr);
  exec(arguments.subspan(1));
}

void show_signal(int signal) {
  winsize size{};
  if (signal == SIGWINCH && ::ioctl(STDIN_FILENO, TIOCGWINSZ, &size) == 0) {
    std::printf("%dx%d ", size.ws_col, size.ws_row);
  }
  if (signal == SIGTERM) {
    ::_exit(7);
  }
  std::printf("got %s\n", ::sigabbrev_np(signal));
}

// show-signals handler|sigwait: prints "ready", then the name of each signal, until SIGTERM.
int show_signals(Arguments arguments) {
  struct sigaction action{};
  action.sa_handler = show_signal;
  ::sigfillset(&action.sa_mask);
  sigset_t shown;
  ::sigemptyset(&shown);
  for (const int signal : {SIGHUP, SIGINT, SIGQUIT, SIGUSR1, SIGUSR2, SIGTERM, SIGWINCH}) {
    ::sigaddset(&shown, signal);
    ::sigaction(signal, &action, nullptr);
  }
  sigset_t before;
  ::sigprocmask(SIG_BLOCK, &shown, &before);
  ::alarm(300);
  std::printf("ready %d.\n", ::getpid());
  for (int signal = 0;;) {
    if (std::string_view(arguments[0]) == "handler") {
      ::sigsuspend(&before);
    } else if (::sigwait(&shown, &signal) == 0) {
      show_signal(signal);
    }
  }
}

// allowing-only CALL... -- TRACEE...: any other call kills it, as in OpenSSH or a browser.
int allowing_only(Arguments arguments) {
  std::vector<sock_filter> code{BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, nr))};
  for (; std::string_view(arguments[0]) != "--"; arguments = arguments.subspan(1)) {
    if (const auto call = call_number(arguments[0])) {
      code.push_back(BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, static_cast<__u32>(*call), 0, 1));
      code.push_back(BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW));
    }
  }
  code.push_back(BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_KILL_PROCESS));
  const sock_fprog filter{static_cast<unsigned short>(code.size()), code.data()};
  must(::prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0), "no_new_privs");
  must(::prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter), "seccomp");
  return run(arguments.subspan(1));
}

// detached FIFO COMMAND...: leaves a daemon, which runs the command once the FIFO has a writer.
int detached(Arguments arguments) {
  if (const pid_t child = must(::fork(), "fork")) {
    std::printf("%d\n", child);
    return 0;
  }
  ::setsid();
  ::alarm(300);
  const int nothing = must(::open("/dev/null", O_RDWR), "open");
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    ::dup2(nothing, stream);
  }
  must(::open(arguments[0], O_RDONLY), "open");
  exec(arguments.subspan(1));
}

const Tracee kOwnNames("own-names", own_names);
const Tracee kInheritance("inheritance", inheritance);
const Tracee kBlocking("blocking", blocking);
const Tracee kShowSignals("show-signals", show_signals);
const Tracee kAllowingOnly("allowing-only", allowing_only);
const Tracee kDetached("detached", detached);

}  // namespace
}  // namespace aca::tracee
