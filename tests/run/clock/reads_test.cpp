#include <ctime>
#include <map>
#include <sstream>

#include "shifts.h"

namespace aca::test {
namespace {

using std::chrono::nanoseconds;
using Readings = std::map<clockid_t, nanoseconds>;

Readings read_all_clocks() {
  Readings readings;
  for (clockid_t clock = 0; clock <= CLOCK_TAI; ++clock) {
    if (timespec now{}; ::clock_gettime(clock, &now) == 0) {
      readings[clock] = std::chrono::seconds(now.tv_sec) + nanoseconds(now.tv_nsec);
    }
  }
  return readings;
}

// Each reading of the `clocks` tracee must lie between two of ours.
void check_clocks(const Scratch& scratch, const Words& command, nanoseconds offset) {
  const Readings before = read_all_clocks();
  std::istringstream lines(quiet_output(scratch, command));
  const Readings after = read_all_clocks();
  int seen = 0;
  std::string way;
  clockid_t clock = 0;
  for (long unit = 0, count = 0; lines >> way >> clock >> unit >> count; ++seen) {
    CAPTURE(way, clock, unit);
    const bool is_real =
        clock == CLOCK_MONOTONIC || clock == CLOCK_MONOTONIC_RAW || clock == CLOCK_BOOTTIME;
    const nanoseconds shift = is_real ? nanoseconds() : offset;
    CHECK(count >= (before.at(clock) + shift).count() / unit);
    CHECK(count <= (after.at(clock) + shift).count() / unit);
  }
  CHECK(seen >= 16);
}

TEST_CASE("every way to read a wall clock gives the shifted time, and other clocks stay real") {
  const std::string kind = GENERATE("tracee", "tracee-static", "tracee-static-pie");
  const int years = GENERATE(-30, 0, 100);
  CAPTURE(kind, years);
  const std::string when = (years < 0 ? "" : "+") + word(years) + "y";
  check_clocks(Scratch(), shifted(when, {"env", "-i", program(kind), "clocks"}), years * kYear);
}

TEST_CASE("a clock that is set to a date never shows an earlier one, and its readings agree") {
  const Scratch scratch;
  const long date = GENERATE(0L, 4'102'444'800L);
  const auto start = std::chrono::steady_clock::now();
  std::istringstream lines(quiet_output(scratch, shifted("@" + word(date), tracee({"clocks"}))));
  // The clock starts at its last tick.
  const nanoseconds spent = std::chrono::steady_clock::now() - start + std::chrono::seconds(1);
  const nanoseconds first = std::chrono::seconds(date);
  std::map<clockid_t, long> latest;
  std::string way;
  clockid_t clock = 0;
  for (long unit = 0, count = 0; lines >> way >> clock >> unit >> count;) {
    if (clock == CLOCK_REALTIME || clock == CLOCK_REALTIME_COARSE) {
      CAPTURE(way, clock, unit);
      CHECK(count >= std::max(latest[clock], first.count()) / unit);
      CHECK(count <= (first + spent).count() / unit);
      latest[clock] = count * unit;
    }
  }
  CHECK(latest.size() == 2);
}

TEST_CASE("a rule shifts every clock of its program, and none of another") {
  const Scratch scratch;
  const std::string policy = R"(aca("time", "tracee", "-1y"); aca("file", "unmatched", "all");)";
  check_clocks(scratch, scratch.confined(policy, tracee({"clocks"})), -kYear);
  check_clocks(scratch, scratch.confined(policy, static_tracee({"clocks"})), {});
}

TEST_CASE("reading a shifted clock does not stop the program") {
  const Scratch scratch;
  const Words no_calls = tracee({"failing", "clock_gettime", word(EPERM), "--"});
  SKIP_UNLESS(scratch.run(no_calls + tracee({"clocks"})).err == "tracee: clock_gettime: EPERM\n",
              "this machine's vDSO cannot read the clock");
  CHECK(std::stoi(quiet_output(scratch, shifted("2040-01-01", tracee({"clock-stops"})))) < 100);
}

TEST_CASE("a bad read of a shifted clock fails as it always does") {
  const Scratch scratch;
  const Words calls =
      tracee(call("clock_gettime", CLOCK_REALTIME, 0) + call("clock_gettime", CLOCK_TAI, 8) +
             call("clock_gettime", CLOCK_REALTIME_ALARM, "buffer:16") +
             call("clock_gettime", 99, "buffer:16") + call("gettimeofday", 8, 0) +
             call("gettimeofday", "buffer:16", 8) + call("gettimeofday", 0, 0) + call("time", 8));
  const std::string native = quiet_output(scratch, calls);
  CHECK(native.starts_with("EFAULT\nEFAULT\n"));
  CHECK(quiet_output(scratch, shifted("+1y", calls)) == native);
}

TEST_CASE("file times stay real") {
  const Scratch scratch;
  const time_t before = std::time(nullptr);
  const long written =
      std::stol(quiet_output(scratch, shifted("+10y", shell("echo >file; stat -c %Y file"))));
  CHECK(written >= before);
  CHECK(written <= std::time(nullptr) + 1);
}

}  // namespace
}  // namespace aca::test
