#include "aca/clock/timers.h"

#include <cstdlib>

#include <fmt/core.h>

#include "aca/base/files.h"
#include "aca/trace/proc.h"

namespace aca {
namespace {

// Every other clock shows no more than the time since boot, or a few times that.
bool is_nearer_to_wall_clock(timespec deadline, ClockOffset offset) {
  timespec real{};
  timespec since_boot{};
  ::clock_gettime(CLOCK_REALTIME, &real);
  ::clock_gettime(CLOCK_BOOTTIME, &since_boot);
  const time_t shown = offset.shown_at(real).tv_sec;
  const time_t middle = (shown + since_boot.tv_sec) / 2;
  return (deadline.tv_sec > middle) == (shown > middle);
}

}  // namespace

bool is_wall_timer_file(pid_t tid, int descriptor) {
  const auto clock = ProcFields(tid, fmt::format("fdinfo/{}", descriptor)).number("clockid");
  return clock && is_wall_clock(static_cast<clockid_t>(*clock));
}

bool is_wall_timer(pid_t tid, int timer, timespec deadline, ClockOffset offset) {
  const auto list = read_file(proc_path(tid, "timers"));
  if (!list) {  // The kernel was built without CONFIG_CHECKPOINT_RESTORE.
    return is_nearer_to_wall_clock(deadline, offset);
  }
  constexpr std::string_view kClockLabel = "\nClockID:";
  const std::string text = '\n' + *list;
  const std::size_t label = text.find(kClockLabel, text.find(fmt::format("\nID: {}\n", timer)));
  return label != std::string::npos && is_wall_clock(static_cast<clockid_t>(std::strtol(
                                           &text[label + kClockLabel.size()], nullptr, 10)));
}

}  // namespace aca
