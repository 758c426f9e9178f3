#include "aca/policy/when.h"

#include <algorithm>
#include <ctime>

#include <fmt/core.h>

#include "aca/base/dates.h"
#include "aca/base/error.h"
#include "policy/words.h"

namespace aca {
namespace {

// The end of 2261: Linux counts nanoseconds in 64 bits.
constexpr std::int64_t kLatestSecond = 9'214'646'399;

// Larger counts are all equally out of range.
std::optional<std::int64_t> take_count(std::string_view& text) {
  const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789"));
  text.remove_prefix(digits.size());
  if (digits.empty()) {
    return std::nullopt;
  }
  return std::min(parse_decimal<std::int64_t>(digits).value_or(INT64_MAX), kLatestSecond + 1);
}

// "90" or "1d12h". Units keep their case: 1M would as likely mean a month as a minute.
std::optional<std::int64_t> parse_span(std::string_view text) {
  std::int64_t total = 0;
  for (bool first = true; first || !text.empty(); first = false) {
    const auto count = take_count(text);
    if (first && text.empty()) {
      return count;
    }
    const auto unit = text.empty() ? std::nullopt : seconds_in_unit(text.front());
    if (!count || !unit) {
      return std::nullopt;
    }
    total = std::min(total + *count * *unit, kLatestSecond + 1);
    text.remove_prefix(1);
  }
  return total;
}

std::optional<EpochTime> parse_when(std::string_view text, const EpochTime& now) {
  if (text.starts_with('+') || text.starts_with('-')) {
    const auto span = parse_span(text.substr(1));
    const std::int64_t sign = text.starts_with('-') ? -1 : 1;
    return span ? std::optional(EpochTime{now.seconds + sign * *span, now.fraction}) : std::nullopt;
  }
  if (text.starts_with('@')) {
    text.remove_prefix(1);
    const auto seconds = take_count(text);
    return seconds && text.empty() ? std::optional(EpochTime{*seconds}) : std::nullopt;
  }
  return parse_iso_date(text);
}

std::string_view fault_of_when(std::string_view text) {
  if (parse_span(text)) {
    return "is ambiguous: an offset needs a sign, and seconds since 1970 need an @";
  }
  const std::size_t separator = text.find_first_not_of("0123456789");
  const bool starts_with_day_or_month =
      (separator == 1 || separator == 2) && text.substr(separator, 1).find_first_of("/.-") == 0;
  return starts_with_day_or_month ? "is ambiguous: the day and the month could be either way round"
                                  : "is not a valid time";
}

}  // namespace

std::chrono::system_clock::time_point coarse_now() {
  timespec now{};
  ::clock_gettime(CLOCK_REALTIME_COARSE, &now);
  return std::chrono::system_clock::from_time_t(now.tv_sec) +
         std::chrono::floor<std::chrono::microseconds>(std::chrono::nanoseconds(now.tv_nsec));
}

std::chrono::nanoseconds parse_clock_offset(std::string_view when,
                                            std::chrono::system_clock::time_point now) {
  const auto whole = std::chrono::floor<std::chrono::seconds>(now.time_since_epoch());
  const EpochTime start{whole.count(), now.time_since_epoch() - whole};
  const auto target = parse_when(trim_spaces(when), start);
  if (!target) {
    throw Error(fmt::format(
        "{} {}; write an offset (+90, -2h, +10y; units s m h d w y), an ISO date YYYY-MM-DD or "
        "date-time (2030-01-31, 2030-01-31T14:00:00, with Z or +01:00 for a zone), or @EPOCH",
        in_quotes(when), fault_of_when(trim_spaces(when))));
  }
  if (target->seconds < 0 || target->seconds > kLatestSecond) {
    throw Error(in_quotes(when) + " is out of range: the clock can show the years 1970 to 2261");
  }
  return std::chrono::seconds(target->seconds - start.seconds) +
         (target->fraction - start.fraction);
}

}  // namespace aca
