// floor MECHANISM COMMAND...
//
// Runs a command under the bare kernel mechanism of a lane, and judges nothing. No sandbox that is
// built on one can be faster.
//
//   tracer     follows every fork and exec
//   exec       the same, and stops each execve at its entry
//   listener   opens each file that the command wants to read, and hands it over

#define _GNU_SOURCE  // NOLINT(readability-identifier-naming)
#include <errno.h>
#include <fcntl.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <poll.h>
#include <signal.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <sys/wait.h>
#include <unistd.h>

static long must(long result, const char* what) {
  if (result < 0) {
    perror(what);
    _exit(125);
  }
  return result;
}

// Gives `action` for the call `number`, unless its third argument has one of `exempt`.
static int install_filter(uint32_t number, uint32_t exempt, uint32_t action, unsigned flags) {
  struct sock_filter code[] = {
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, number, 0, 3),
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, args[2])),
      BPF_JUMP(BPF_JMP | BPF_JSET | BPF_K, exempt, 1, 0),
      BPF_STMT(BPF_RET | BPF_K, action),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
  };
  const struct sock_fprog program = {sizeof code / sizeof *code, code};
  must(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0), "prctl");
  flags |= SECCOMP_FILTER_FLAG_SPEC_ALLOW;
  return (int)must(syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, flags, &program), "seccomp");
}

static int trace(char** command, uint32_t exec_action) {
  int gate[2];
  must(pipe2(gate, O_CLOEXEC), "pipe");
  const pid_t first = (pid_t)must(fork(), "fork");
  if (first == 0) {
    char go = 0;
    must(read(gate[0], &go, 1), "read");
    install_filter(SYS_execve, 0, exec_action, 0);
    must(execvp(command[0], command), command[0]);
  }
  must(ptrace(PTRACE_SEIZE, first, 0,
              PTRACE_O_EXITKILL | PTRACE_O_TRACESECCOMP | PTRACE_O_TRACEFORK | PTRACE_O_TRACEVFORK |
                  PTRACE_O_TRACECLONE | PTRACE_O_TRACEEXEC),
       "ptrace");
  must(write(gate[1], "", 1), "write");
  for (int status = 0;;) {
    const pid_t task = (pid_t)must(waitpid(-1, &status, __WALL), "waitpid");
    if (WIFSTOPPED(status)) {
      ptrace(PTRACE_CONT, task, 0, (long)(status >> 16 == 0 ? WSTOPSIG(status) : 0));
    } else if (task == first) {
      return status != 0;
    }
  }
}

static int open_for(const struct seccomp_notif* call) {
  char given[512] = "";
  const struct iovec here = {given, sizeof given - 1};
  const struct iovec there = {(void*)call->data.args[1], sizeof given - 1};
  process_vm_readv((pid_t)call->pid, &here, 1, &there, 1, 0);

  char path[sizeof given + 64];
  const int directory = (int)call->data.args[0];
  if (given[0] == '/') {
    snprintf(path, sizeof path, "%s", given);
  } else if (directory == AT_FDCWD) {
    snprintf(path, sizeof path, "/proc/%u/cwd/%s", call->pid, given);
  } else {
    snprintf(path, sizeof path, "/proc/%u/fd/%d/%s", call->pid, directory, given);
  }
  return open(path, (int)call->data.args[2]);
}

static void answer(int listener) {
  struct seccomp_notif call = {0};
  if (ioctl(listener, SECCOMP_IOCTL_NOTIF_RECV, &call) != 0) {
    return;
  }
  const int file = open_for(&call);
  if (file < 0) {
    const struct seccomp_notif_resp failure = {.id = call.id, .error = -errno};
    ioctl(listener, SECCOMP_IOCTL_NOTIF_SEND, &failure);
    return;
  }
  const struct seccomp_notif_addfd gift = {.id = call.id,
                                           .flags = SECCOMP_ADDFD_FLAG_SEND,
                                           .srcfd = (uint32_t)file,
                                           .newfd_flags = call.data.args[2] & O_CLOEXEC};
  ioctl(listener, SECCOMP_IOCTL_NOTIF_ADDFD, &gift);
  close(file);
}

static int listen_to(char** command) {
  int line[2];
  must(pipe2(line, O_CLOEXEC), "pipe");
  const pid_t first = (pid_t)must(fork(), "fork");
  if (first == 0) {
    // The first open of the new program waits, so the listener has to outlast the exec.
    const int listener = dup(
        install_filter(SYS_openat, O_WRONLY | O_RDWR | O_CREAT | O_PATH, SECCOMP_RET_USER_NOTIF,
                       SECCOMP_FILTER_FLAG_NEW_LISTENER | SECCOMP_FILTER_FLAG_WAIT_KILLABLE_RECV));
    must(write(line[1], &listener, sizeof listener), "write");
    must(execvp(command[0], command), command[0]);
  }
  int theirs = -1;
  must(read(line[0], &theirs, sizeof theirs), "read");
  const int process = (int)must(syscall(SYS_pidfd_open, first, 0), "pidfd_open");
  const int listener = (int)must(syscall(SYS_pidfd_getfd, process, theirs, 0), "pidfd_getfd");
  // SECCOMP_USER_NOTIF_FD_SYNC_WAKE_UP, which is newer than some headers.
  ioctl(listener, _IOW(SECCOMP_IOC_MAGIC, 4, uint64_t), 1);

  struct pollfd watched[] = {{listener, POLLIN, 0}, {process, POLLIN, 0}};
  while (poll(watched, 2, -1) > 0 && watched[1].revents == 0) {
    answer(listener);
  }
  int status = 0;
  must(waitpid(first, &status, 0), "waitpid");
  return status != 0;
}

int main(int count, char** words) {
  if (count > 2 && strcmp(words[1], "tracer") == 0) {
    return trace(words + 2, SECCOMP_RET_ALLOW);
  }
  if (count > 2 && strcmp(words[1], "exec") == 0) {
    return trace(words + 2, SECCOMP_RET_TRACE);
  }
  if (count > 2 && strcmp(words[1], "listener") == 0) {
    return listen_to(words + 2);
  }
  fputs("usage: floor tracer|exec|listener COMMAND...\n", stderr);
  return 2;
}
