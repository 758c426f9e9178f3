#include "aca/clock/offset.h"

#include <algorithm>

namespace aca {
namespace {

constexpr long kNanosecondsInSecond = 1'000'000'000;

timespec sum(timespec one, timespec other) {
  const long fraction = one.tv_nsec + other.tv_nsec;
  return {one.tv_sec + other.tv_sec + fraction / kNanosecondsInSecond,
          fraction % kNanosecondsInSecond};
}

}  // namespace

bool is_wall_clock(clockid_t clock) {
  return std::ranges::count(kWallClocks, clock) > 0;
}

ClockOffset::ClockOffset(std::chrono::nanoseconds amount)
    : amount_(std::chrono::ceil<std::chrono::microseconds>(amount)) {}

timespec ClockOffset::split() const {
  const auto whole = std::chrono::floor<std::chrono::seconds>(amount_);
  return {whole.count(), (amount_ - whole).count()};
}

timespec ClockOffset::shown_at(timespec real) const {
  return sum(real, split());
}

timespec ClockOffset::real_deadline(timespec shown) const {
  // Any later one means "never" to the kernel, with or without an offset.
  constexpr time_t kNever = time_t{1} << 40;
  if (shown.tv_sec < 0 || shown.tv_sec > kNever || shown.tv_nsec < 0 ||
      shown.tv_nsec >= kNanosecondsInSecond) {
    return shown;
  }
  const timespec real = sum(shown, ClockOffset(-amount_).split());
  return real.tv_sec > 0 ? real : timespec{0, 1};
}

}  // namespace aca
