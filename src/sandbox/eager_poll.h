#pragma once

#include <poll.h>

#include <cstddef>
#include <span>

namespace aca {

// poll, but in a burst of calls it looks for a moment before it sleeps: to wake an idle CPU takes
// longer than the task's next call does to come.
class EagerPoll {
 public:
  EagerPoll();

  void wait(std::span<pollfd> watched, int milliseconds, std::size_t tasks);

 private:
  std::size_t cpus_ = 1;
  bool is_in_burst_ = false;
};

}  // namespace aca
