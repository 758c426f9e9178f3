// The simplest tracees, and those that run another one in a new task.

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdio>
#include <thread>

#include "tracees/tracee.h"

namespace aca::tracee {
namespace {

// cat FILE: prints the file, or the name of the error.
int cat(Arguments arguments) {
  const int file = ::open(arguments[0], O_RDONLY);
  if (file < 0) {
    report(file);
    return 1;
  }
  std::array<char, 4096> buffer{};
  while (const ssize_t count = must(::read(file, buffer.data(), buffer.size()), "read")) {
    std::fwrite(buffer.data(), 1, static_cast<std::size_t>(count), stdout);
  }
  return 0;
}

// echo WORD...: one to a line.
int echo(Arguments arguments) {
  for (const char* word : arguments) {
    std::puts(word);
  }
  return 0;
}

// exit STATUS
int exit_with(Arguments arguments) {
  return static_cast<int>(number(arguments[0]));
}

// raise SIGNAL
int raise_signal(Arguments arguments) {
  return std::raise(static_cast<int>(number(arguments[0])));
}

// pause: prints its pid, then waits for a signal, though not for ever.
int pause_for_signal(Arguments /*arguments*/) {
  std::printf("%d\n", ::getpid());
  ::sleep(300);
  return 0;
}

// exec PROGRAM [ARGUMENT...]: prints the name of the error if that fails.
int exec_program(Arguments arguments) {
  report(::execv(arguments[0], arguments.data()));
  return 1;
}

// in-thread TRACEE...
int in_thread(Arguments arguments) {
  int status = 0;
  std::thread([&] { status = run(arguments); }).join();
  return status;
}

// in-fork TRACEE...
int in_fork(Arguments arguments) {
  const pid_t child = must(::fork(), "fork");
  return child == 0 ? run(arguments) : wait_for(child);
}

// in-vfork TRACEE...
int in_vfork(Arguments arguments) {
  // NOLINTBEGIN(clang-analyzer-security.insecureAPI.vfork,clang-analyzer-unix.Vfork)
  const pid_t child = ::vfork();  // NOLINT(bugprone-unsafe-functions): it is what is being tried.
  if (child == 0) {
    const int status = run(arguments);
    std::fflush(stdout);
    ::_exit(status);
  }
  // NOLINTEND(clang-analyzer-security.insecureAPI.vfork,clang-analyzer-unix.Vfork)
  return wait_for(must(child, "vfork"));
}

const Tracee kCat("cat", cat);
const Tracee kEcho("echo", echo);
const Tracee kExit("exit", exit_with);
const Tracee kRaise("raise", raise_signal);
const Tracee kPause("pause", pause_for_signal);
const Tracee kExec("exec", exec_program);
const Tracee kInThread("in-thread", in_thread);
const Tracee kInFork("in-fork", in_fork);
const Tracee kInVfork("in-vfork", in_vfork);

}  // namespace
}  // namespace aca::tracee
