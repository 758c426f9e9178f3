#include "aca/base/dates.h"

#include <array>
#include <charconv>
#include <ctime>

namespace aca {
namespace {

namespace chrono = std::chrono;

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
  if (text == "Z" || text == "UTC") {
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
  return hours < 24 && minutes < 60 ? std::optional(sign * (hours * 3600 + minutes * 60))
                                    : std::nullopt;
}

}  // namespace

std::optional<EpochTime> parse_iso_date(std::string_view text) {
  std::tm time{.tm_isdst = -1};
  if (!take_date(text, time) || (take_one_of(text, "T ") && !take_clock(text, time))) {
    return std::nullopt;
  }
  const auto fraction = take_fraction(text);
  if (text.empty()) {
    return EpochTime{std::mktime(&time), fraction};
  }
  take_one_of(text, " ");
  const auto zone = parse_zone(text);
  return zone ? std::optional(EpochTime{::timegm(&time) - *zone, fraction}) : std::nullopt;
}

std::optional<std::int64_t> seconds_in_unit(char unit) {
  constexpr std::array<std::int64_t, 6> kSeconds{1, 60, 3600, 86400, 7 * 86400, 365 * 86400};
  const std::size_t index = std::string_view("smhdwy").find(unit);
  return index < kSeconds.size() ? std::optional(kSeconds[index]) : std::nullopt;
}

}  // namespace aca
