#include "aca/clock/offset.h"

#include <limits>
#include <random>

#include "aca/clock/timers.h"
#include "support/catch.h"

namespace aca {
namespace {

using namespace std::chrono_literals;

std::pair<long, long> parts(timespec time) {
  return {time.tv_sec, time.tv_nsec};
}

TEST_CASE("a shown time is the real one plus the offset, and as a deadline leads back to it") {
  constexpr long kSecond = 1'000'000'000;
  std::mt19937_64 random(1);
  for (int round = 0; round < 2000; ++round) {
    const long real = std::uniform_int_distribution(kSecond, kSecond * kSecond * 2)(random);
    const long micro = std::uniform_int_distribution(-real / 1000, kSecond * 7'000'000)(random);
    const ClockOffset offset{std::chrono::microseconds(micro)};
    const long sum = real + micro * 1000;
    const timespec start{real / kSecond, real % kSecond};
    REQUIRE(parts(offset.shown_at(start)) == std::pair(sum / kSecond, sum % kSecond));
    REQUIRE(parts(offset.real_deadline(offset.shown_at(start))) == parts(start));
  }
}

TEST_CASE("an offset is a whole number of microseconds, and never less than was asked") {
  CHECK(ClockOffset(1ns).amount() == 1us);
  CHECK(parts(ClockOffset(-1001ns).split()) == std::pair(-1L, 999'999'000L));
}

TEST_CASE("translation makes no deadline valid, invalid or zero") {
  const ClockOffset offset(GENERATE(100s, -100s));
  for (const timespec kept : {timespec{-1, 0}, timespec{5, -1}, timespec{5, 1'000'000'000},
                              timespec{std::numeric_limits<time_t>::max(), 999'999'999}}) {
    CHECK(parts(offset.real_deadline(kept)) == parts(kept));
  }
  CHECK(parts(ClockOffset(100s).real_deadline({GENERATE(0, 99, 100), 0})) == std::pair(0L, 1L));
}

TEST_CASE("with no list of timers, a deadline tells which clock it is on") {
  constexpr pid_t kUnlisted = -1;
  const ClockOffset offset(std::chrono::years(10));
  timespec real{};
  timespec monotonic{};
  ::clock_gettime(CLOCK_REALTIME, &real);
  ::clock_gettime(CLOCK_MONOTONIC, &monotonic);
  CHECK(is_wall_timer(kUnlisted, 0, offset.shown_at(real), offset));
  CHECK_FALSE(is_wall_timer(kUnlisted, 0, monotonic, offset));
}

}  // namespace
}  // namespace aca
