#pragma once

#include <chrono>
#include <string_view>

namespace aca {

// The time by the coarse clock, which time(2) reads. Counted from any later one, a clock that is
// set to midnight could begin by showing the day before.
std::chrono::system_clock::time_point coarse_now();

// How far to shift the wall clock for `when`: a signed offset (+90, -1d12h, +10y), an ISO date or
// date-time that is local unless it names a zone, or @EPOCH. Throws an Error that names the cause.
std::chrono::nanoseconds parse_clock_offset(
    std::string_view when, std::chrono::system_clock::time_point now = coarse_now());

}  // namespace aca
