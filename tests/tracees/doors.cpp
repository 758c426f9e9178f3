// Ways round the rules that take more than one raw call to try.

#include <fcntl.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/sendfile.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstddef>
#include <cstdint>
#include <cstdio>

#include "tracees/tracee.h"

namespace aca::tracee {
namespace {

// unshared TRACEE...: runs it in user and mount namespaces of its own, which no mount can leave.
int unshared(Arguments arguments) {
  must(::unshare(CLONE_NEWUSER | CLONE_NEWNS), "unshare");
  return run(arguments);
}

// untraced-child
int untraced_child(Arguments /*arguments*/) {
  const long child = ::syscall(SYS_clone, CLONE_UNTRACED | SIGCHLD, 0, 0, 0, 0);
  if (child == 0) {
    ::_exit(0);
  }
  report(child);
  return child > 0 ? wait_for(static_cast<int>(child)) : 0;
}

// own-filter FLAGS ACTION TRACEE...: installs a filter that answers every openat with ACTION.
int own_filter(Arguments arguments) {
  std::array<sock_filter, 4> code{{
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, nr)),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_openat, 0, 1),
      BPF_STMT(BPF_RET | BPF_K, static_cast<std::uint32_t>(number(arguments[1]))),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
  }};
  const sock_fprog filter{code.size(), code.data()};
  must(::prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0), "no_new_privs");
  report(::syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, number(arguments[0]), &filter));
  return run(arguments.subspan(2));
}

// undumpable TRACEE...: prints what the kernel then says of it.
int undumpable(Arguments arguments) {
  must(::prctl(PR_SET_DUMPABLE, 0, 0, 0, 0), "prctl");
  std::printf("dumpable %d\n", ::prctl(PR_GET_DUMPABLE, 0, 0, 0, 0));
  return run(arguments);
}

// catching SIGNAL TRACEE...: with a handler that does nothing.
int catching(Arguments arguments) {
  std::signal(static_cast<int>(number(arguments[0])), [](int /*signal*/) {});
  return run(arguments.subspan(1));
}

// exec-memfd FILE [ARGUMENT...]: runs a copy of the file that has no name.
int exec_memfd(Arguments arguments) {
  const int file = must(::open(arguments[0], O_RDONLY), arguments[0]);
  const int copy = must(::memfd_create("copy", 0), "memfd_create");
  while (must(::sendfile(copy, file, nullptr, 1 << 30), "sendfile") > 0) {
  }
  report(::fexecve(copy, arguments.data(), environ));
  return 1;
}

const Tracee kUnshared("unshared", unshared);
const Tracee kUntracedChild("untraced-child", untraced_child);
const Tracee kOwnFilter("own-filter", own_filter);
const Tracee kUndumpable("undumpable", undumpable);
const Tracee kCatching("catching", catching);
const Tracee kExecMemfd("exec-memfd", exec_memfd);

}  // namespace
}  // namespace aca::tracee
