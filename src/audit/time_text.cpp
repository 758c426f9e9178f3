#include "aca/audit/time_text.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <ctime>

#include <fmt/core.h>

namespace aca {
namespace {

namespace chrono = std::chrono;

std::time_t seconds_of(Timestamp time) {
  return chrono::floor<chrono::seconds>(time.time_since_epoch()).count();
}

// Moments outside the range of a Timestamp become its ends.
Timestamp moment_at(std::int64_t seconds) {
  return Timestamp(
      chrono::seconds(std::clamp<std::int64_t>(seconds, 0, seconds_of(Timestamp::max()) - 1)));
}

std::string calendar_text(const std::tm& time, char separator) {
  return fmt::format("{:04}-{:02}-{:02}{}{:02}:{:02}:{:02}", time.tm_year + 1900, time.tm_mon + 1,
                     time.tm_mday, separator, time.tm_hour, time.tm_min, time.tm_sec);
}

// The `take` functions remove from the front of `text` what they recognize.
bool take_one_of(std::string_view& text, std::string_view characters) {
  const bool found = !text.empty() && characters.find(text[0]) != std::string_view::npos;
  text.remove_prefix(found ? 1 : 0);
  return found;
}

bool take_digits(std::string_view& text, std::size_t count, int& value) {
  if (text.size() < count || text.find_first_not_of("0123456789") < count) {
    return false;
  }
  std::from_chars(text.begin(), text.begin() + count, value);
  text.remove_prefix(count);
  return true;
}

bool take_date(std::string_view& text, std::tm& time) {
  int year = 0;
  int month = 0;
  if (!take_digits(text, 4, year) || !take_one_of(text, "-") || !take_digits(text, 2, month) ||
      !take_one_of(text, "-") || !take_digits(text, 2, time.tm_mday)) {
    return false;
  }
  time.tm_year = year - 1900;
  time.tm_mon = month - 1;
  return (chrono::year(year) / month / time.tm_mday).ok();
}

bool take_clock(std::string_view& text, std::tm& time) {
  return take_digits(text, 2, time.tm_hour) && take_one_of(text, ":") &&
         take_digits(text, 2, time.tm_min) &&
         (!take_one_of(text, ":") || take_digits(text, 2, time.tm_sec)) && time.tm_hour < 24 &&
         time.tm_min < 60 && time.tm_sec <= 60;
}

chrono::nanoseconds take_fraction(std::string_view& text) {
  chrono::nanoseconds fraction{};
  if (take_one_of(text, ".")) {
    int digit = 0;
    for (chrono::nanoseconds unit = chrono::milliseconds(100); take_digits(text, 1, digit);
         unit /= 10) {
      fraction += digit * unit;
    }
  }
  return fraction;
}

// Seconds east of UTC.
std::optional<int> parse_zone(std::string_view text) {
  if (text == "Z") {
    return 0;
  }
  const int sign = text.starts_with('-') ? -1 : 1;
  int hours = 0;
  int minutes = 0;
  if (!take_one_of(text, "+-") || !take_digits(text, 2, hours)) {
    return std::nullopt;
  }
  if (take_one_of(text, ":") || !text.empty()) {
    if (!take_digits(text, 2, minutes) || !text.empty()) {
      return std::nullopt;
    }
  }
  return sign * (hours * 3600 + minutes * 60);
}

std::optional<Timestamp> parse_iso(std::string_view text) {
  std::tm time{.tm_isdst = -1};
  if (!take_date(text, time) || (take_one_of(text, "T ") && !take_clock(text, time))) {
    return std::nullopt;
  }
  const auto fraction = take_fraction(text);
  if (text.empty()) {
    return moment_at(std::mktime(&time)) + fraction;
  }
  const auto zone = parse_zone(text);
  return zone ? std::optional(moment_at(::timegm(&time) - *zone) + fraction) : std::nullopt;
}

std::optional<std::int64_t> parse_count(std::string_view text) {
  constexpr std::size_t kMostDigits = 11;
  std::uint64_t count = 0;
  const char* end = text.end();
  if (text.empty() || text.size() > kMostDigits ||
      std::from_chars(text.begin(), end, count).ptr != end) {
    return std::nullopt;
  }
  return static_cast<std::int64_t>(count);
}

}  // namespace

std::string utc_text(Timestamp time) {
  const std::time_t seconds = seconds_of(time);
  std::tm parts{};
  ::gmtime_r(&seconds, &parts);
  const auto fraction = chrono::floor<chrono::microseconds>(time - moment_at(seconds));
  return fmt::format("{}.{:06}Z", calendar_text(parts, 'T'), fraction.count());
}

std::string local_text(Timestamp time) {
  const std::time_t seconds = seconds_of(time);
  std::tm parts{};
  ::localtime_r(&seconds, &parts);
  return calendar_text(parts, ' ');
}

std::string duration_text(Timestamp::duration duration) {
  const auto ms = std::max<std::int64_t>(chrono::floor<chrono::milliseconds>(duration).count(), 0);
  const std::int64_t seconds = ms / 1000;
  if (seconds == 0) {
    return fmt::format("{} ms", ms);
  }
  if (seconds < 60) {
    return fmt::format("{}.{} s", seconds, ms % 1000 / 100);
  }
  return seconds < 3600 ? fmt::format("{}m{:02}s", seconds / 60, seconds % 60)
                        : fmt::format("{}h{:02}m", seconds / 3600, seconds % 3600 / 60);
}

std::optional<Timestamp> parse_age(std::string_view age, Timestamp now) {
  constexpr std::string_view kUnits = "smhdwy";
  constexpr std::array<std::int64_t, 6> kSeconds{1, 60, 3600, 86400, 7 * 86400, 365 * 86400};
  const std::size_t unit = age.empty() ? std::string_view::npos : kUnits.find(age.back());
  const auto count = parse_count(age.substr(0, age.size() - 1));
  if (unit == std::string_view::npos || !count) {
    return std::nullopt;
  }
  return now - chrono::seconds(std::min<std::int64_t>(*count * kSeconds.at(unit), seconds_of(now)));
}

std::optional<Timestamp> parse_moment(std::string_view text, Timestamp now) {
  if (text.starts_with('@')) {
    const auto seconds = parse_count(text.substr(1));
    return seconds ? std::optional(moment_at(*seconds)) : std::nullopt;
  }
  const auto past = parse_age(text, now);
  return past ? past : parse_iso(text);
}

}  // namespace aca
