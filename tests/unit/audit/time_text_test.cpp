#include "aca/audit/time_text.h"

#include <random>

#include "samples.h"

namespace aca::test {
namespace {

std::string moment_of(const char* text) {
  const auto moment = parse_moment(text, kSampleTime);
  return moment ? utc_text(*moment) : "refused";
}

TEST_CASE("a moment is an age, a count of seconds or an ISO time") {
  CHECK(moment_of("90s") == "2023-11-14T22:11:50.000042Z");
  CHECK(moment_of("2w") == "2023-10-31T22:13:20.000042Z");
  CHECK(moment_of("@86400") == "1970-01-02T00:00:00.000000Z");
  CHECK(moment_of("2024-02-29T12:00:01.25Z") == "2024-02-29T12:00:01.250000Z");
  CHECK(moment_of("2024-02-29 12:00+05:30") == "2024-02-29T06:30:00.000000Z");
  CHECK(moment_of("2024-02-29T12:00-0100") == "2024-02-29T13:00:00.000000Z");
}

TEST_CASE("a moment out of range becomes the nearest one in range") {
  CHECK(moment_of("99999999999y").starts_with("1970-01-01"));
  CHECK(moment_of("0001-01-01Z").starts_with("1970-01-01"));
  CHECK(moment_of("9999-01-01Z").starts_with("2262-"));
}

TEST_CASE("anything else is no moment") {
  for (const char* text : {"", "10", "d", "-1d", "1.5h", "1x", "@", "2023-02-29", "2023-13-01",
                           "2023-1-1", "2023-01-01T", "2023-01-01 24:00", "2023-01-01 10:00 am"}) {
    INFO(text);
    CHECK(moment_of(text) == "refused");
  }
}

TEST_CASE("a record's time reads back as the same moment") {
  std::mt19937_64 random(1);
  for (int round = 0; round < 200; ++round) {
    const Timestamp time{std::chrono::microseconds(random() % 4'000'000'000'000'000)};
    REQUIRE((parse_moment(utc_text(time), kSampleTime) == time));
  }
}

TEST_CASE("a duration is given in the units that suit it") {
  using std::chrono::milliseconds;
  CHECK(duration_text(milliseconds(-5)) == "0 ms");
  CHECK(duration_text(milliseconds(999)) == "999 ms");
  CHECK(duration_text(milliseconds(59'999)) == "59.9 s");
  CHECK(duration_text(milliseconds(61'000)) == "1m01s");
  CHECK(duration_text(milliseconds(3'720'000)) == "1h02m");
}

}  // namespace
}  // namespace aca::test
