#include <algorithm>
#include <csignal>

#include "support/harness.h"

namespace aca::test {
namespace {

pid_t tracer_of(const Scratch& scratch, pid_t pid) {
  const std::string status = scratch.read("/proc/" + word(pid) + "/status");
  return std::stoi(status.substr(status.find("TracerPid:") + 10));
}

TEST_CASE("no confined process outlives a SIGKILL to acarun or to its supervisor") {
  const bool kills_supervisor = GENERATE(false, true);
  CAPTURE(kills_supervisor);
  const Scratch scratch;
  // One in a session of its own, one orphan, one in a thread, one in a pinned call, and the shell.
  Process acarun = scratch.start(scratch.confined(all_but("secret"), shell(R"(
      busybox setsid tracee pause &
      (tracee pause &)
      tracee in-thread pause &
      mkfifo fifo
      sh -c 'echo $$; : < fifo' &
      echo $$
      wait)")));
  std::vector<pid_t> confined(5);
  std::ranges::generate(confined, [&] { return std::stoi(acarun.await_output("\n")); });
  const pid_t supervisor = tracer_of(scratch, confined.front());
  REQUIRE(supervisor > 1);
  REQUIRE(std::ranges::all_of(confined, is_alive));

  REQUIRE(::kill(kills_supervisor ? supervisor : acarun.pid(), SIGKILL) == 0);
  CHECK(eventually([&] { return std::ranges::none_of(confined, is_alive); }));
  CHECK(eventually([&] { return !is_alive(supervisor); }));
  const Finished finished = acarun.wait();
  INFO(finished);
  CHECK((kills_supervisor ? finished.status == 125 : finished.signal == SIGKILL));
}

TEST_CASE("a stopped process does not outlive acarun either") {
  const Scratch scratch;
  Process acarun = scratch.start(scratch.confined(all_but("secret"), shell("tracee pause & wait")));
  const pid_t stopped = std::stoi(acarun.await_output("\n"));
  REQUIRE(::kill(stopped, SIGSTOP) == 0);
  REQUIRE(eventually([&] { return std::tolower(process_state(stopped)) == 't'; }));
  acarun.signal(SIGKILL);
  CHECK(eventually([&] { return !is_alive(stopped); }));
}

TEST_CASE("tasks that are killed at any moment leave the supervisor at work") {
  const std::string work = GENERATE("open", "names", "hold", "fifo", "exec", "spawn", "stop");
  CAPTURE(work);
  const Scratch scratch;
  scratch.write("free", "");
  scratch.write("secret", "");
  const Finished finished =
      scratch.acarun(file_rule("secret", "!all|log=2") + file_rule("unmatched", "all|log=3"),
                     static_tracee({"sudden-death", work, word(scaled(200))}), {"-q"});
  CHECK(finished.out == "OK\nEACCES\n");
  CHECK(finished.err.empty());
  CHECK(finished.status == 0);
}

}  // namespace
}  // namespace aca::test
