#pragma once

#include <chrono>
#include <cstddef>

#include "aca/trace/task_table.h"

namespace aca {

// A wait that we cut short must go on for the time that it had left. The kernel does not say when
// it began, and trapping it would slow every event loop. So we look now and then at who is waiting.
class WaitWatch {
 public:
  static constexpr std::chrono::milliseconds kPeriod{100};

  // Does nothing more than once a period.
  void look(const TaskTable& tasks);

 private:
  Clock::time_point last_look_ = Clock::now();
  std::size_t next_task_ = 0;
};

}  // namespace aca
