// clocks: reads each clock in every way that this machine has, and prints a line for each:
//   WAY CLOCK UNIT COUNT, where UNIT is in nanoseconds
// clock-stops: prints how often it was stopped while it read the wall clock many times.

#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <unistd.h>

#include <array>
#include <cstdio>
#include <cstring>
#include <ctime>

#include "tracees/tracee.h"

namespace aca::tracee {
namespace {

constexpr long kSecondInNanoseconds = 1'000'000'000;

void print_reading(const char* way, clockid_t clock, timespec now) {
  std::printf("%s %d 1 %ld\n", way, clock, now.tv_sec * kSecondInNanoseconds + now.tv_nsec);
}

void print_time_of_day(const char* way, const auto& read) {
  timeval now{};
  struct timezone zone{.tz_minuteswest = -1};
  if (read(&now, &zone) != 0 || zone.tz_minuteswest == -1 || read(nullptr, &zone) != 0) {
    die(way);
  }
  std::printf("%s %d 1000 %ld\n", way, CLOCK_REALTIME, now.tv_sec * 1'000'000 + now.tv_usec);
}

void print_time(const char* way, const auto& read) {
  time_t stored = 0;
  const time_t returned = read(&stored);
  if (returned != stored) {
    die(way);
  }
  for (const time_t now : {returned, read(nullptr)}) {
    std::printf("%s %d %ld %ld\n", way, CLOCK_REALTIME_COARSE, kSecondInNanoseconds, now);
  }
}

bool has_vsyscall_page() {
  std::FILE* maps = std::fopen("/proc/self/maps", "r");
  bool is_listed = false;
  for (std::array<char, 256> line{}; std::fgets(line.data(), line.size(), maps) != nullptr;) {
    is_listed = std::strstr(line.data(), "[vsyscall]") != nullptr;  // It comes last.
  }
  std::fclose(maps);
  return is_listed;
}

int read_clocks(Arguments /*arguments*/) {
  for (const clockid_t clock : {CLOCK_REALTIME, CLOCK_REALTIME_COARSE, CLOCK_REALTIME_ALARM,
                                CLOCK_TAI, CLOCK_MONOTONIC, CLOCK_MONOTONIC_RAW, CLOCK_BOOTTIME}) {
    timespec now{};
    if (::clock_gettime(clock, &now) == 0) {
      print_reading("library", clock, now);
      must(::syscall(SYS_clock_gettime, clock, &now), "clock_gettime");
      print_reading("call", clock, now);
    }
  }
  print_time_of_day("library", [](timeval* now, void* zone) {
    // Unlike the kernel, the C library's header does not allow a null.
    int (*volatile const read)(timeval*, void*) = ::gettimeofday;
    return read(now, zone);
  });
  print_time_of_day(
      "call", [](timeval* now, void* zone) { return ::syscall(SYS_gettimeofday, now, zone); });
  print_time("library", ::time);
  if (const auto call = call_number("time")) {
    print_time("call", [&](time_t* now) { return ::syscall(*call, now); });
  }
  if (has_vsyscall_page()) {
    print_time_of_day("vsyscall", reinterpret_cast<int (*)(timeval*, void*)>(0xffffffffff600000));
    print_time("vsyscall", reinterpret_cast<time_t (*)(time_t*)>(0xffffffffff600400));
  }
  return 0;
}

int count_clock_stops(Arguments /*arguments*/) {
  rusage before{};
  rusage after{};
  ::getrusage(RUSAGE_SELF, &before);
  for (int round = 0; round < 1000; ++round) {
    timespec fine{};
    timeval plain{};
    ::clock_gettime(CLOCK_REALTIME, &fine);
    ::gettimeofday(&plain, nullptr);
    ::time(&fine.tv_sec);
  }
  ::getrusage(RUSAGE_SELF, &after);
  std::printf("%ld\n", after.ru_nvcsw - before.ru_nvcsw);
  return 0;
}

const Tracee kClocks("clocks", read_clocks);
const Tracee kClockStops("clock-stops", count_clock_stops);

}  // namespace
}  // namespace aca::tracee
