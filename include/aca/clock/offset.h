#pragma once

#include <array>
#include <chrono>
#include <ctime>

namespace aca {

constexpr std::array<clockid_t, 4> kWallClocks{CLOCK_REALTIME, CLOCK_REALTIME_COARSE,
                                               CLOCK_REALTIME_ALARM, CLOCK_TAI};

bool is_wall_clock(clockid_t clock);

// How far a program's wall clock is ahead of the real one.
class ClockOffset {
 public:
  ClockOffset() = default;
  // Rounded up to microseconds, so that gettimeofday can agree with the finer clocks.
  explicit ClockOffset(std::chrono::nanoseconds amount);

  std::chrono::nanoseconds amount() const { return amount_; }
  bool is_zero() const { return amount_.count() == 0; }
  // Whole seconds, and a fraction that is never negative.
  timespec split() const;

  // What the program's clock shows at a real time.
  timespec shown_at(timespec real) const;
  // When the program's clock reaches a deadline. One that the kernel rejects stays as it is, and no
  // other becomes one, or zero, which would disarm a timer.
  timespec real_deadline(timespec shown) const;

 private:
  std::chrono::nanoseconds amount_{};
};

}  // namespace aca
