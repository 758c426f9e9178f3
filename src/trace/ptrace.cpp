#include "aca/trace/ptrace.h"

#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>

#include <fmt/core.h>

#include "aca/base/error.h"
#include "aca/trace/arch.h"

namespace aca::tracing {
namespace {

long try_request(int kind, pid_t tid, std::uint64_t address, auto data) {
  const long result = ::syscall(SYS_ptrace, kind, tid, address, data);
  if (result < 0 && errno == ESRCH) {
    throw TaskGone();
  }
  return result;
}

void request(int kind, pid_t tid, std::uint64_t address = 0, const void* data = nullptr) {
  if (try_request(kind, tid, address, data) < 0) {
    throw_errno(fmt::format("ptrace request {:#x} on task {}", kind, tid));
  }
}

}  // namespace

int seize(pid_t tid) {
  constexpr long kOptions = PTRACE_O_EXITKILL | PTRACE_O_TRACESECCOMP | PTRACE_O_TRACESYSGOOD |
                            PTRACE_O_TRACEFORK | PTRACE_O_TRACEVFORK | PTRACE_O_TRACECLONE |
                            PTRACE_O_TRACEEXEC;
  return ::ptrace(PTRACE_SEIZE, tid, nullptr, kOptions) == 0 ? 0 : errno;
}

void resume(pid_t tid, Until until, int signal) {
  request(until == Until::Trap ? PTRACE_CONT : PTRACE_SYSCALL, tid, 0,
          reinterpret_cast<void*>(long{signal}));
}

void listen(pid_t tid) {
  request(PTRACE_LISTEN, tid);
}

void interrupt(pid_t tid) {
  request(PTRACE_INTERRUPT, tid);
}

bool is_stopped(pid_t tid) {
  unsigned long message = 0;
  return ::ptrace(PTRACE_GETEVENTMSG, tid, nullptr, &message) == 0;
}

CallStop call_stop(pid_t tid) {
  __ptrace_syscall_info info{};
  request(PTRACE_GET_SYSCALL_INFO, tid, sizeof info, &info);
  CallStop stop{.is_exit = info.op == PTRACE_SYSCALL_INFO_EXIT,
                .is_native = info.arch == arch::traits().audit_arch};
  if (info.op == PTRACE_SYSCALL_INFO_ENTRY || info.op == PTRACE_SYSCALL_INFO_SECCOMP) {
    // An entry's fields begin alike.
    stop.call.number = static_cast<int>(info.seccomp.nr);
    std::ranges::copy(info.seccomp.args, stop.call.arguments.begin());
    stop.filter_data = info.seccomp.ret_data;
    stop.is_native &= (info.seccomp.nr & arch::traits().foreign_call_bit) == 0;
  }
  return stop;
}

// It tells them only at the stops of a call, and knows those by their signal information alone.
std::array<std::uint64_t, 6> entry_arguments(pid_t tid) {
  siginfo_t real{};
  request(PTRACE_GETSIGINFO, tid, 0, &real);
  siginfo_t as_at_a_trap{};
  as_at_a_trap.si_signo = SIGTRAP;
  as_at_a_trap.si_code = SIGTRAP | PTRACE_EVENT_SECCOMP << 8;
  request(PTRACE_SETSIGINFO, tid, 0, &as_at_a_trap);
  const CallStop stop = call_stop(tid);
  request(PTRACE_SETSIGINFO, tid, 0, &real);
  return stop.call.arguments;
}

pid_t event_message(pid_t tid) {
  unsigned long message = 0;
  request(PTRACE_GETEVENTMSG, tid, 0, &message);
  return static_cast<pid_t>(message);
}

pid_t signal_sender(pid_t tid) {
  siginfo_t info{};
  request(PTRACE_GETSIGINFO, tid, 0, &info);
  return info.si_code <= 0 ? info.si_pid : 0;
}

std::uint64_t blocked_signals(pid_t tid) {
  std::uint64_t mask = 0;
  request(PTRACE_GETSIGMASK, tid, sizeof mask, &mask);
  return mask;
}

void block_signals(pid_t tid, std::uint64_t mask) {
  request(PTRACE_SETSIGMASK, tid, sizeof mask, &mask);
}

void read_register_set(pid_t tid, int set, void* data, std::size_t size) {
  iovec buffer{data, size};
  request(PTRACE_GETREGSET, tid, to_word(set), &buffer);
}

void write_register_set(pid_t tid, int set, const void* data, std::size_t size) {
  iovec buffer{const_cast<void*>(data), size};
  request(PTRACE_SETREGSET, tid, to_word(set), &buffer);
}

bool peek(pid_t tid, Remote address, std::uint64_t& word) {
  return try_request(PTRACE_PEEKDATA, tid, to_word(address), &word) == 0;
}

bool poke(pid_t tid, Remote address, std::uint64_t word) {
  return try_request(PTRACE_POKEDATA, tid, to_word(address), word) == 0;
}

}  // namespace aca::tracing
