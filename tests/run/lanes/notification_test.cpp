#include "support/lanes.h"

namespace aca::test {
namespace {

std::string notifying_policy() {
  return file_rule("*/.env", "!all") + file_rule("unmatched", "all|log=1");
}

TEST_CASE("a pattern denial puts a listener's filter beside the tracer's") {
  const Scratch scratch;
  const auto filters = [&](const Words& options) {
    const std::string status =
        scratch.acarun(notifying_policy(), tracee({"cat", "/proc/self/status"}), options).out;
    return std::stoi(status.substr(status.find('\t', status.find("Seccomp_filters:"))));
  };
  CHECK(filters({}) == filters({"--no-accel"}) + 1);
}

TEST_CASE("signals make no plain open fail, and still interrupt one that waits") {
  const Scratch scratch;
  scratch.write("file", "text");
  const int opens = scaled(3000);
  const Finished run =
      scratch.acarun(notifying_policy(), tracee({"open-in-storm", "file", word(opens)}));
  CHECK(run.out == "failed: 0\nwaiting open: EINTR\n");
  CHECK(scratch.events("path = '" + scratch.path("file") + "'").size() ==
        static_cast<std::size_t>(opens));
}

TEST_CASE("a descriptor that the supervisor has opened is like the task's own") {
  const Scratch scratch;
  scratch.write("folder/file", "text");
  const Words command = tracee({"describe-opens", "folder", "folder/file"});
  const Finished native = scratch.run(command);
  CHECK_THAT(native.out, has_text("EMFILE"));
  CHECK(scratch.acarun(notifying_policy(), command).out == native.out);
}

TEST_CASE("the supervisor opens nothing that the task's own Landlock forbids") {
  SKIP_UNLESS(has_landlock(), "the kernel has no Landlock of ABI 2");
  const Scratch scratch;
  scratch.write("file", "text");
  const Words read = call("openat", AT_FDCWD, "file", 0);
  const Words calls = read + call("prctl", 38, 1) +
                      call("landlock_create_ruleset", "words:4", 8, 0) +
                      call("landlock_restrict_self", "@2", 0) + read;
  CHECK(scratch.acarun(notifying_policy(), tracee(calls)).out == "OK\nOK\nOK\nOK\nEACCES\n");
}

TEST_CASE("the supervisor opens nothing for a task that has given up root", "[root]") {
  const Scratch scratch;
  scratch.write("file", "text", 0600);
  const Words read = call("openat", AT_FDCWD, "file", 0);
  const Words calls = read + call("setfsuid", kOrdinaryUser) + read;
  CHECK(scratch.acarun(notifying_policy(), tracee(calls)).out == "OK\nOK\nEACCES\n");
}

}  // namespace
}  // namespace aca::test
