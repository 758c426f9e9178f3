#include "waits.h"

#include <sys/socket.h>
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

constexpr std::array<long, 7> kReceiving{SYS_read,     SYS_readv,  SYS_recvfrom, SYS_recvmsg,
                                         SYS_recvmmsg, SYS_accept, SYS_accept4};
constexpr std::array<long, 6> kSending{SYS_write,   SYS_writev,   SYS_sendto,
                                       SYS_sendmsg, SYS_sendmmsg, SYS_sendfile};

bool is_among(const auto& numbers, long number) {
  return std::ranges::count(numbers, number) > 0;
}

// Nothing also where the system will not lend us the socket; the wait then begins anew.
std::optional<nanoseconds> socket_time_out(const Task& task, const SystemCall& call) {
  const bool receives = is_among(kReceiving, call.number);
  if (!receives && !is_among(kSending, call.number)) {
    return std::nullopt;
  }
  const Fd process(static_cast<int>(::syscall(SYS_pidfd_open, task.pid, 0)));
  const Fd socket(static_cast<int>(::syscall(SYS_pidfd_getfd, process.get(), call.integer(0), 0)));
  timeval limit{};
  socklen_t size = sizeof limit;
  ::getsockopt(socket.get(), SOL_SOCKET, receives ? SO_RCVTIMEO : SO_SNDTIMEO, &limit, &size);
  constexpr time_t kAsGoodAsNever = 1'000'000'000;
  if ((limit.tv_sec == 0 && limit.tv_usec == 0) || limit.tv_sec > kAsGoodAsNever) {
    return std::nullopt;
  }
  return seconds(limit.tv_sec) + std::chrono::microseconds(limit.tv_usec);
}

// If this stop is all that has happened to the task since a wait was seen, it is still that one.
Clock::time_point start_of_wait(const Task& task, const SystemCall& call) {
  const std::optional<KnownWait>& known = task.known_wait;
  return known && known->call == call && known->sleeps + 1 == count_sleeps(task) ? known->since
                                                                                 : Clock::now();
}

Async<std::optional<long>> wait_for_the_rest(Visit& visit, TimeOut time_out, nanoseconds spent) {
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
  const std::optional<long> result = co_await visit.run_unless_trapped(call);
  co_return result;
}

}  // namespace

bool is_fragile(const SystemCall& call) {
  // All but semop only on a socket with a time-out.
  constexpr std::array<long, 3> kOthers{SYS_splice, SYS_connect, SYS_semop};
  return call.number >= 0 && (time_out_of(call.number) || is_among(kReceiving, call.number) ||
                              is_among(kSending, call.number) || is_among(kOthers, call.number));
}

bool is_ignored(const Task& task, int signal) {
  const ProcFields status(task.tid, "status");
  const bool by_default = signal == SIGCHLD || signal == SIGURG || signal == SIGWINCH;
  return status.has_signal("SigIgn", signal) ||
         (by_default && !status.has_signal("SigCgt", signal));
}

std::uint64_t count_sleeps(const Task& task) {
  return ProcFields(task.tid, "status").number("voluntary_ctxt_switches").value_or(0);
}

Async<Reply> resume(Visit& visit) {
  Task& task = visit.task();
  const SystemCall& call = visit.call();
  const Clock::time_point since = start_of_wait(task, call);
  const std::optional<TimeOut> time_out = time_out_of(call.number);
  if (const auto limit = socket_time_out(task, call)) {
    task.wake_at = since + *limit;
  } else if (!time_out) {
    co_return Reply::again();
  } else if (!time_out->in_milliseconds && call.arguments.at(time_out->argument) != 0) {
    co_await map_arena(visit);
  }

  std::optional<long> result;
  do {
    task.is_interrupted = false;
    Async<std::optional<long>> waiting =
        time_out ? wait_for_the_rest(visit, *time_out, Clock::now() - since)
                 : visit.run_unless_trapped(call);
    result = co_await waiting;
    if (result == -EINTR && task.wake_at && Clock::now() >= *task.wake_at) {
      result = -EAGAIN;
    }
  } while (result == -EINTR && task.is_interrupted);
  task.wake_at.reset();
  if (result == -EINTR) {
    task.known_wait = {call, since, count_sleeps(task)};  // The signal may be one that it ignores.
  }
  co_return result ? Reply::with(*result) : Reply::again();
}

}  // namespace aca::waits
