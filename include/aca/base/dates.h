#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string_view>

namespace aca {

// Wider than a time_point, which ends in 2262.
struct EpochTime {
  std::int64_t seconds = 0;
  std::chrono::nanoseconds fraction{};
};

// An ISO date or date-time, local unless it names a zone.
std::optional<EpochTime> parse_iso_date(std::string_view text);

// For one of s m h d w y. A year is 365 days.
std::optional<std::int64_t> seconds_in_unit(char unit);

}  // namespace aca
