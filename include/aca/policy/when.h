#pragma once

#include <chrono>
#include <string_view>

namespace aca {

// How far to shift the wall clock for `when`: a signed offset (+90, -1d12h, +10y), an ISO date or
// date-time that is local unless it names a zone, or @EPOCH. Throws an Error that names the cause.
std::chrono::nanoseconds parse_clock_offset(
    std::string_view when,
    std::chrono::system_clock::time_point now = std::chrono::system_clock::now());

}  // namespace aca
