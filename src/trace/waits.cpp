#include "waits.h"

#include <sys/syscall.h>

#include <algorithm>
#include <csignal>

#include "aca/trace/memory.h"
#include "aca/trace/proc.h"

namespace aca::waits {
namespace {

using std::chrono::milliseconds;
using std::chrono::nanoseconds;
using std::chrono::seconds;

// The filter traps none of the calls that have one, so they can be made again unjudged.
struct TimeOut {
  std::size_t argument;
  bool in_milliseconds;
};

std::optional<TimeOut> time_out_of(long number) {
  if (number == SYS_epoll_pwait || number == arch::traits().epoll_wait_call) {
    return TimeOut{3, true};
  }
  if (number == SYS_epoll_pwait2 || number == SYS_semtimedop) {
    return TimeOut{3, false};
  }
  if (number == SYS_rt_sigtimedwait) {
    return TimeOut{2, false};
  }
  return number == SYS_io_getevents ? std::optional(TimeOut{4, false}) : std::nullopt;
}

timespec time_left(timespec asked, nanoseconds spent) {
  constexpr long kSecond = nanoseconds(seconds(1)).count();
  asked.tv_sec -= spent.count() / kSecond;
  asked.tv_nsec -= spent.count() % kSecond;
  if (asked.tv_nsec < 0) {
    asked = {asked.tv_sec - 1, asked.tv_nsec + kSecond};
  }
  return asked.tv_sec < 0 ? timespec{} : asked;
}

Async<long> wait_for_the_rest(Visit& visit, TimeOut time_out, nanoseconds spent) {
  const Task& task = visit.task();
  SystemCall call = visit.call();
  std::uint64_t& argument = call.arguments.at(time_out.argument);
  const auto slot = AddressSpace::reserve(task.memory, sizeof(timespec));
  if (time_out.in_milliseconds) {
    if (const long asked = call.integer(time_out.argument); asked > 0) {
      argument = to_word(std::max(0L, asked - std::chrono::floor<milliseconds>(spent).count()));
    }
  } else if (argument != 0 && slot) {
    const auto asked = read_value<timespec>(task, Remote{argument});
    if (asked && force_bytes(task, slot->address(), bytes_of(time_left(*asked, spent)))) {
      argument = to_word(slot->address());
    }
  }
  const long result = co_await visit.run(call);
  co_return result;
}

}  // namespace

bool is_fragile(const SystemCall& call) {
  // On a socket with a time-out.
  constexpr std::array<long, 16> kUntimed{SYS_read,     SYS_readv,    SYS_recvfrom, SYS_recvmsg,
                                          SYS_recvmmsg, SYS_write,    SYS_writev,   SYS_sendto,
                                          SYS_sendmsg,  SYS_sendmmsg, SYS_sendfile, SYS_splice,
                                          SYS_accept,   SYS_accept4,  SYS_connect,  SYS_semop};
  return call.number >= 0 &&
         (time_out_of(call.number) || std::ranges::count(kUntimed, call.number) > 0);
}

bool is_ignored(const Task& task, int signal) {
  const ProcFields status(task.tid, "status");
  const bool by_default = signal == SIGCHLD || signal == SIGURG || signal == SIGWINCH;
  return status.has_signal("SigIgn", signal) ||
         (by_default && !status.has_signal("SigCgt", signal));
}

Async<Reply> resume(Visit& visit) {
  Task& task = visit.task();
  const std::optional<TimeOut> time_out = time_out_of(visit.call().number);
  if (!time_out) {
    co_return Reply::again();
  }
  if (!task.broken_wait || task.broken_wait->call != visit.call()) {
    task.broken_wait = {visit.call(), Clock::now()};
  }
  if (!time_out->in_milliseconds && visit.call().arguments.at(time_out->argument) != 0) {
    co_await map_arena(visit);
  }
  long result = 0;
  do {
    task.is_interrupted = false;
    result = co_await wait_for_the_rest(visit, *time_out, Clock::now() - task.broken_wait->since);
  } while (result == -EINTR && task.is_interrupted);
  if (result != -EINTR) {
    task.broken_wait.reset();
  }
  co_return Reply::with(result);
}

}  // namespace aca::waits
