#include "support/harness.h"

#include <csignal>

using namespace aca::test;

TEST_CASE("a run gives its status, its signal and both streams") {
  const Scratch scratch;
  const Finished exited = scratch.run(shell(R"(echo "$0"; pwd >&2; exit 3)") + Words{"a \"b\""});
  CHECK(exited.status == 3);
  CHECK(exited.out == "a \"b\"\n");
  CHECK(exited.err == scratch.path() + "\n");
  CHECK(scratch.run(tracee({"raise", word(SIGTERM)})).signal == SIGTERM);
}

TEST_CASE("a process on a terminal gets keys, and none outlives its test") {
  const Scratch scratch;
  pid_t forgotten = 0;
  {
    Process process = scratch.start(tracee({"pause"}), {.terminal = true});
    CHECK(std::stoi(process.await_output("\n")) == process.pid());
    process.write("\x03");
    CHECK(process.wait().signal == SIGINT);
    forgotten = scratch.start(tracee({"pause"})).pid();
  }
  CHECK_FALSE(is_alive(forgotten));
}

TEST_CASE("raw calls report their errors, also under an outer filter") {
  const Scratch scratch;
  scratch.write("file", "text");
  const Words calls = call("openat", AT_FDCWD, "file", O_WRONLY) + call("ftruncate", "@0", 1) +
                      call("unlinkat", "path:.", "missing", 0);
  CHECK(scratch.run(static_tracee(calls)).out == "OK\nOK\nENOENT\n");
  CHECK(scratch.read("file") == "t");
  CHECK(scratch.run(tracee({"failing", "ftruncate", word(EPERM), "--"}) + tracee(calls)).out ==
        "OK\nEPERM\nENOENT\n");
}

TEST_CASE("the unprivileged pass has no capabilities", "[user]") {
  CHECK_THAT(Scratch().read("/proc/self/status"), has_text("CapPrm:\t0000000000000000"));
}
