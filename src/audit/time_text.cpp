#include "aca/audit/time_text.h"

#include <algorithm>
#include <charconv>
#include <ctime>

#include <fmt/core.h>

#include "aca/base/dates.h"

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
  const auto unit = age.empty() ? std::nullopt : seconds_in_unit(age.back());
  const auto count = parse_count(age.substr(0, age.size() - 1));
  if (!unit || !count) {
    return std::nullopt;
  }
  return now - chrono::seconds(std::min<std::int64_t>(*count * *unit, seconds_of(now)));
}

std::optional<Timestamp> parse_moment(std::string_view text, Timestamp now) {
  if (text.starts_with('@')) {
    const auto seconds = parse_count(text.substr(1));
    return seconds ? std::optional(moment_at(*seconds)) : std::nullopt;
  }
  const auto date = parse_iso_date(text);
  return date ? moment_at(date->seconds) + date->fraction : parse_age(text, now);
}

}  // namespace aca
