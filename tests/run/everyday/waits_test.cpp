// A tracer wakes a task for signals that it ignores, and to hold it. Neither may show.

#include <array>
#include <sstream>

#include "support/invisible.h"

namespace aca::test {
namespace {

struct Wait {
  const char* call;
  const char* timed_out;
};

constexpr std::array kWaits{Wait{"epoll_wait", "OK"}, Wait{"sigtimedwait", "EAGAIN"},
                            Wait{"recv", "EAGAIN"}, Wait{"nanosleep", "OK"}};

struct Waited {
  std::string outcome;
  int milliseconds = 0;
};

Waited wait_disturbed(const Wait& wait, const Words& disturbance, int milliseconds) {
  const Scratch scratch;
  const Words command =
      tracee(Words{"disturbed-wait", wait.call} + disturbance + Words{word(milliseconds)});
  Waited waited;
  std::istringstream(scratch.acarun(recording_policy(), command).out) >> waited.outcome >>
      waited.milliseconds;
  return waited;
}

// A wait that began anew each time would never end.
TEST_CASE("a wait times out however often it is disturbed") {
  const Wait wait = GENERATE(from_range(kWaits));
  const std::string disturbance = GENERATE("hold", "ignored", "ignored-by-default");
  CAPTURE(wait.call, disturbance);
  const Waited waited = wait_disturbed(wait, {disturbance, "always"}, 100);
  CHECK(waited.outcome == wait.timed_out);
  CHECK(waited.milliseconds >= 90);  // A socket's time-out is counted in ticks.
}

TEST_CASE("a wait that is disturbed late does not begin anew") {
  constexpr int kLength = 1000;
  const auto choice = GENERATE(std::pair(kWaits[0], "hold"), std::pair(kWaits[1], "ignored"),
                               std::pair(kWaits[2], "ignored-by-default"));
  const Wait wait = choice.first;
  const std::string disturbance = choice.second;
  CAPTURE(wait.call, disturbance);
  // Anew it would take 1.9 times as long every time. A busy machine does that only now and then.
  CHECK(eventually([&] {
    const Waited waited = wait_disturbed(wait, {disturbance, "once"}, kLength);
    CHECK(waited.outcome == wait.timed_out);
    CHECK(waited.milliseconds >= kLength - 10);
    return waited.milliseconds < kLength * 17 / 10;
  }));
}

TEST_CASE("a signal with a handler still ends a wait") {
  const Wait wait = GENERATE(from_range(kWaits));
  CAPTURE(wait.call);
  CHECK(wait_disturbed(wait, {"handled", "always"}, 60'000).outcome == "EINTR");
}

TEST_CASE("a blocking write is not cut short") {
  const Scratch scratch;
  const std::string disturbance = GENERATE("hold", "ignored");
  const std::string channel = GENERATE("pipe", "socket");
  CAPTURE(disturbance, channel);
  CHECK(same_both_ways(scratch, tracee({"disturbed-write", disturbance, channel})) == "all\n");
}

}  // namespace
}  // namespace aca::test
