#include <linux/futex.h>

#include <ctime>

#include "shifts.h"

// A deadline that is not translated, or should not have been, is years off: the wait then ends at
// once, or runs into the harness's time limit.
namespace aca::test {
namespace {

TEST_CASE("absolute deadlines last as long as asked, with signals or without") {
  const Scratch scratch;
  const std::string weather = GENERATE("calm", "ignored", "handled");
  CAPTURE(weather);
  const Words waits = tracee({"deadlines", weather});
  const std::string native = quiet_output(scratch, waits);
  CHECK_THAT(native, has_text("lock-pi 0 punctual ETIMEDOUT") && has_text("timerfd 0 punctual OK"));
  for (const std::string when : {"+20y", "1999-12-31T23:59:59"}) {
    CAPTURE(when);
    CHECK(quiet_output(scratch, shifted(when, waits)) == native);
  }
}

TEST_CASE("a program with no time rule keeps its deadlines beside one that has") {
  const Scratch scratch;
  const std::string policy = R"(aca("time", "date", "+1y"); aca("file", "unmatched", "all");)";
  const Words waits = static_tracee({"deadlines", "calm"});
  CHECK(quiet_output(scratch, scratch.confined(policy, waits)) == quiet_output(scratch, waits));
}

TEST_CASE("a deadline that is bad, long past or far off does what it always does") {
  const Scratch scratch;
  const auto sleep_until = [](const std::string& deadline) {
    return call("clock_nanosleep", CLOCK_REALTIME, TIMER_ABSTIME, deadline, 0);
  };
  const auto arm_and_read = [](const std::string& deadline) {
    return call("timerfd_settime", "@0", TIMER_ABSTIME, "words:0,0," + deadline, 0) +
           call("ppoll", 0, 0, "words:0,10000000", 0, 0) + call("read", "@0", "buffer:8", 8);
  };
  const Words calls =
      tracee(call("timerfd_create", CLOCK_REALTIME, O_NONBLOCK) + arm_and_read("0,0") +
             arm_and_read("0,1") + arm_and_read("0x7fffffffffffffff,0") + sleep_until("words:0,0") +
             sleep_until("words:-1,0") + sleep_until("words:1,1000000000") + sleep_until("8") +
             sleep_until("0") + call("timerfd_settime", 0, TIMER_ABSTIME, "words:0,0,1,0", 0) +
             call("timer_settime", 77, TIMER_ABSTIME, "words:0,0,1,0", 0) +
             call("futex", "buffer:4", FUTEX_WAIT, 0, "words:0,1000"));
  const std::string native = quiet_output(scratch, calls);
  CHECK(native ==
        "OK\nOK\nOK\nEAGAIN\nOK\nOK\nOK\nOK\nOK\nEAGAIN\n"
        "OK\nEINVAL\nEINVAL\nEFAULT\nEFAULT\nEINVAL\nEINVAL\nETIMEDOUT\n");
  CHECK(quiet_output(scratch, shifted(GENERATE("+20y", "-20y"), calls)) == native);
}

}  // namespace
}  // namespace aca::test
