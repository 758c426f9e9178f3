// What a program starts with, and what acarun says when one cannot work inside.

#include <sys/stat.h>

#include <csignal>

#include "support/invisible.h"

namespace aca::test {
namespace {

TEST_CASE("a program knows itself by the name that it was run by") {
  const Scratch scratch;
  scratch.symlink(program("tracee"), "bin/alias");
  CHECK(same_both_ways(scratch, {"./bin/../bin/alias", "own-names"}) ==
        "./bin/../bin/alias alias ./bin/../bin/alias\n");
  CHECK(same_both_ways(scratch, shell("PATH=bin; alias=alias; exec $alias own-names")) ==
        "bin/alias alias alias\n");
}

TEST_CASE("a script knows itself by the name that it was run by") {
  const Scratch scratch;
  scratch.write("real", "#!/bin/sh\nread comm </proc/$$/comm; echo $0 $comm $1\n", 0755);
  scratch.symlink("real", "link");
  CHECK(same_both_ways(scratch, {"./link", "word"}) == "./link link word\n");
  scratch.write("bare", "echo $0 $1\n", 0755);
  CHECK(same_both_ways(scratch, shell("./bare word")) == "./bare word\n");
  CHECK(scratch.acarun(recording_policy(), {"./bare", "word"}).out == "./bare word\n");
}

TEST_CASE("the command inherits descriptors and signal settings as they are") {
  const Scratch scratch;
  const std::string setting =
      GENERATE(":", "exec <&-", "exec >&-", "exec 2>&-", "exec <&- >&- 2>&-", "exec 3<. 9<.",
               "trap '' INT PIPE CHLD");
  CAPTURE(setting);
  const Words before =
      Words{"bash", "-c", setting + "; exec \"$@\"", "bash"} + tracee({"blocking", word(SIGUSR1)});
  REQUIRE(scratch.run(before + tracee({"inheritance"})).status == 0);
  const std::string native = scratch.read("inheritance");
  CHECK_THAT(native, has_text("blocked " + word(SIGUSR1)));
  scratch.write("inheritance", "");

  CHECK(
      scratch.run(before + scratch.confined(recording_policy(), tracee({"inheritance"}))).status ==
      0);
  CHECK(scratch.read("inheritance") == native);
  CHECK(was_recorded(scratch, "write", "inheritance"));
}

TEST_CASE("a message for a closed standard error does not land in the log", "[seen-reads]") {
  const Scratch scratch;
  scratch.write("unrelated", "");
  const Words run = scratch.confined(recording_policy(), shell("true <unrelated; exit 6"), {"-v"});
  CHECK(scratch.run(shell("exec \"$@\" <&- >&- 2>&-") + Words{"sh"} + run).status == 6);
  CHECK(query(scratch.log(), "PRAGMA integrity_check").at(0).at("integrity_check") == "ok");
  CHECK(scratch.events("verdict = 'deny'").size() == 1);
}

TEST_CASE("the environment, the limits and the umask are the caller's") {
  const Scratch scratch;
  const Words before = shell("ulimit -Sn 200; umask 027; exec \"$@\"") + Words{"sh"};
  const Words show = shell("env -u ACARUN_POLICY; cat /proc/self/limits; umask");
  const Finished native = scratch.run(before + show);
  CHECK_THAT(native.out, has_text("0027"));
  CHECK(scratch.run(before + scratch.confined(recording_policy(), show)).out == native.out);
}

TEST_CASE("a reader sees the end of the output when the command closes it") {
  const Scratch scratch;
  REQUIRE(::mkfifo(scratch.path("done").c_str(), 0600) == 0);
  const Words run = scratch.confined(recording_policy(), shell("echo a; exec >&-; read x <done"));
  CHECK(scratch.run(shell("\"$@\" | { cat; echo >done; }") + Words{"sh"} + run).out == "a\n");
}

TEST_CASE("where ptrace is forbidden the command does not run") {
  const Scratch scratch;
  const Words run = scratch.confined(recording_policy(), {"mkdir", "ran"});
  const Finished refused = scratch.run(tracee({"failing", "ptrace", word(EPERM), "--"}) + run);
  CHECK(refused.status == 125);
  CHECK_THAT(refused.err, has_text("forbids ptrace"));
  CHECK(!scratch.exists("ran"));
  CHECK(scratch.run(run).status == 0);
  CHECK(scratch.exists("ran"));
}

TEST_CASE("a second acarun inside fails, and says what to do") {
  const Scratch scratch;
  const Finished finished = scratch.acarun(
      recording_policy(), {program("acarun"), "-r", silent_policy(), "--", "mkdir", "ran"});
  CHECK(finished.status == 125);
  CHECK_THAT(finished.err, has_text("repeat -p"));
  CHECK(!scratch.exists("ran"));
}

TEST_CASE("a setuid program runs without its privilege, and acarun says so", "[user]") {
  const Scratch scratch;
  scratch.copy(program("tracee"), "sudo", 04755);
  const Finished finished = scratch.acarun(recording_policy(), {"./sudo", "exit", "1"});
  CHECK(finished.status == 1);
  CHECK_THAT(finished.err, has_text("sudo runs without its setuid") && has_text("--user"));
}

TEST_CASE("strace fails at once, and acarun says why", "[host]") {
  SKIP_UNLESS(find_tool("strace"), "needs strace");
  const Scratch scratch;
  REQUIRE(scratch.run({"strace", "true"}).status == 0);
  const Finished finished = scratch.acarun(recording_policy(), {"strace", "true"});
  CHECK(finished.status == 1);
  CHECK_THAT(finished.err, has_text("only one tracer") && has_text("outside the sandbox"));
}

TEST_CASE("LeakSanitizer fails at once, and acarun names the way round", "[host]") {
  SKIP_UNLESS(find_tool("gcc"), "needs gcc");
  const Scratch scratch;
  scratch.write("main.c", "int main(void) { return 0; }\n");
  REQUIRE(scratch.run({"gcc", "-fsanitize=address", "main.c"}).status == 0);
  const Finished finished = scratch.acarun(recording_policy(), {"./a.out"});
  CHECK(finished.status == 1);
  CHECK_THAT(finished.err, has_text("ASAN_OPTIONS=detect_leaks=0"));
  same_both_ways(scratch, {"./a.out"}, {.environment = {"ASAN_OPTIONS=detect_leaks=0"}});
}

}  // namespace
}  // namespace aca::test
