#pragma once

#include <cstddef>

#include "aca/base/fd.h"
#include "aca/trace/task.h"

namespace aca {

// Whether to look for the next event for a moment before sleeping. To wake an idle CPU takes longer
// than a busy task's next call does to come, but looking is waste where the call does not come, and
// harm where another task could use the CPU.
class Eagerness {
 public:
  static constexpr auto kMoment = std::chrono::microseconds(60);

  Eagerness();

  bool wants_to_look();
  void note_outcome(bool has_found);

 private:
  bool has_spare_cpu();

  std::size_t cpus_ = 1;
  Fd load_;
  bool had_spare_cpu_ = false;
  Clock::time_point load_known_until_;
  // Each miss in a row doubles the number of chances that are let pass.
  unsigned misses_ = 0;
  unsigned chances_to_pass_ = 0;
};

}  // namespace aca
