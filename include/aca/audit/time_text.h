#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <string_view>

#include "aca/audit/record.h"

namespace aca {

// 2026-01-31T23:59:59.000000Z, as in the `events` view.
std::string utc_text(Timestamp time);
// 2026-01-31 23:59:59
std::string local_text(Timestamp time);
// 12 ms, 3.4 s, 5m06s, 7h08m
std::string duration_text(Timestamp::duration duration);

// The moment that lies `age` back: a number and one of s m h d w y.
std::optional<Timestamp> parse_age(std::string_view age, Timestamp now);
// An age, @EPOCH, or an ISO date or date-time that is local unless it names a zone.
std::optional<Timestamp> parse_moment(std::string_view text, Timestamp now);

}  // namespace aca
