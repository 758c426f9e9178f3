#include "eager_poll.h"

#include <sched.h>

#include <chrono>

namespace aca {

EagerPoll::EagerPoll() {
  if (cpu_set_t allowed{}; ::sched_getaffinity(0, sizeof allowed, &allowed) == 0) {
    cpus_ = static_cast<std::size_t>(CPU_COUNT(&allowed));
  }
}

void EagerPoll::wait(std::span<pollfd> watched, int milliseconds, std::size_t tasks) {
  constexpr auto kMoment = std::chrono::microseconds(60);
  const auto end = std::chrono::steady_clock::now() + kMoment;
  // Among more tasks, one of them has a better use for this CPU.
  if (is_in_burst_ && cpus_ > 1 && tasks <= cpus_) {
    while (std::chrono::steady_clock::now() < end) {
      if (::poll(watched.data(), watched.size(), 0) > 0) {
        return;
      }
    }
  }
  ::poll(watched.data(), watched.size(), milliseconds);
  is_in_burst_ = std::chrono::steady_clock::now() < end;
}

}  // namespace aca
