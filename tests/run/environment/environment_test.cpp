#include <fmt/core.h>

#include "aca/base/files.h"
#include "support/harness.h"

namespace aca::test {
namespace {

constexpr const char* kHidesTokens =
    R"(aca("env", "*_TOKEN", "!pass"); aca("env", "unmatched", "pass");)";

Launch with_token() {
  return {.environment = {"API_TOKEN=hunter2", "COLOUR=green"}};
}

bool shows_token(const std::string& text) {
  return text.find("hunter2") != std::string::npos;
}

TEST_CASE("the command inherits only the variables that pass") {
  const Scratch scratch;
  const Words show = shell("echo \"$API_TOKEN,$COLOUR,${HOME:+home}\"");
  const auto under = [&](const std::string& policy) {
    return scratch.run(scratch.confined(policy, show), with_token()).out;
  };
  CHECK(under(kHidesTokens) == ",green,home\n");
  CHECK(under(R"(aca("env", "API_TOKEN", "pass");)") == "hunter2,,\n");
  CHECK(under(all_but("nothing")) == "hunter2,green,home\n");
}

TEST_CASE("a withheld variable cannot be had from the shell, the front or the supervisor") {
  const Scratch scratch;
  const Words front = GENERATE(false, true) ? tracee({"in-container"}) : Words();
  const Words lane = GENERATE(Words{}, Words{"--no-accel"}, Words{"-v"});
  const std::string files = GENERATE(as<std::string>(), "", R"(aca("file", "unmatched", "all");)");
  CAPTURE(front, lane, files);
  // The command is told three ids, and tries each one's files. Its own entry shows that it can.
  const Words prying =
      shell(fmt::format("echo ready; read -r ids; for id in $ids; do "
                        "for file in environ task/$id/environ root/proc/$id/environ; do {0} cat "
                        "/proc/$id/$file; done; "
                        "{0} call openat {1} /proc/$id/mem 0; done; {0} cat /proc/self/environ",
                        program("tracee"), AT_FDCWD));
  const Words calling_shell = shell("\"$@\"; exit $?") + Words{"sh"};
  Process caller = scratch.start(
      front + calling_shell + scratch.confined(kHidesTokens + files, prying, lane), with_token());
  caller.await_output("ready\n");
  CHECK(shows_token(*read_file(fmt::format("/proc/{}/environ", caller.pid()))));

  const pid_t acarun = children_of(caller.pid()).at(0);
  std::string ids = fmt::format("{} {}", caller.pid(), acarun);
  for (const pid_t child : children_of(acarun)) {
    if (*read_file(fmt::format("/proc/{}/comm", child)) == "aca-supervisor\n") {
      ids += " " + word(child);
    }
  }
  caller.write(ids + "\n");

  std::string refusals = "ready\n";
  for (int tries = 0; tries < 12; ++tries) {
    refusals += "EACCES\n";
  }
  const std::string out = caller.wait().out;
  CHECK(out.substr(0, refusals.size()) == refusals);
  CHECK(out.find("COLOUR=green") != std::string::npos);
  CHECK_FALSE(shows_token(out));
}

TEST_CASE("the environment example runs") {
  const Finished run = Scratch().run({example("environment")});
  CHECK(run.out.find("DEMO_COLOUR=green") != std::string::npos);
  CHECK_FALSE(shows_token(run.out));
  CHECK(run.status == 0);
}

}  // namespace
}  // namespace aca::test
