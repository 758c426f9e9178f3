#include "listener.h"

#include <poll.h>
#include <sys/syscall.h>

#include <algorithm>

#include "aca/calls/plan.h"
#include "aca/trace/memory.h"
#include "aca/trace/proc.h"
#include "descriptor.h"

namespace aca::sockets {

bool has_signal_waiting(const Task& task) {
  const ProcFields status(task.tid, "status");
  const auto mask = [&](std::string_view name) { return status.number(name, 16).value_or(0); };
  return ((mask("SigPnd") | mask("ShdPnd")) & ~mask("SigBlk")) != 0;
}

Listener::Listener(Fd socket, Clock::time_point start) : socket_(std::move(socket)) {
  // Any longer would overflow the clock.
  constexpr time_t kLongestWait = time_t{1} << 32;
  const auto limit = socket_option<timeval>(socket_, SO_RCVTIMEO);
  if (limit.tv_sec != 0 || limit.tv_usec != 0) {
    deadline_ = start + std::chrono::seconds(std::min(limit.tv_sec, kLongestWait)) +
                std::chrono::microseconds(limit.tv_usec);
  }
}

bool Listener::is_ready() const {
  pollfd watched{socket_.get(), POLLIN};
  return ::poll(&watched, 1, 0) != 0 || socket_option<int>(socket_, SO_ACCEPTCONN) == 0;
}

bool Listener::has_run_out() const {
  return (::fcntl(socket_.get(), F_GETFL) & O_NONBLOCK) != 0 ||
         (deadline_ && Clock::now() >= *deadline_);
}

Async<bool> Listener::wait(Visit& visit) const {
  const pollfd watched{visit.call().integer(0), POLLIN};
  PinnedCall poll{{SYS_ppoll, {0, 1}}, {{0, std::string(bytes_of(watched))}}};
  if (deadline_) {
    const auto left = std::max(*deadline_ - Clock::now(), Clock::duration::zero());
    const auto seconds = std::chrono::floor<std::chrono::seconds>(left);
    const timespec time_out{seconds.count(), std::chrono::nanoseconds(left - seconds).count()};
    poll.pins.push_back({2, std::string(bytes_of(time_out))});
  }
  // However the wait ends, the kernel then fails to write its findings into the arena.
  const long result = co_await run_pinned(visit, poll);
  co_return result == -EFAULT;
}

}  // namespace aca::sockets
