#include <algorithm>
#include <csignal>

#include "support/harness.h"

namespace aca::test {
namespace {

struct Guarded : Scratch {
  Guarded() { write("secret", "content\n"); }

  Finished with(const Words& options, const Words& command) const {
    return acarun(all_but("secret", "!all|log=1"), command, options);
  }
};

Words reading_secret() {
  return tracee({"cat", "secret"});
}

Words leaving_a_mark() {
  return shell(": > mark");
}

TEST_CASE("-r is a policy by itself, or goes in front of the first") {
  const Guarded scratch;
  CHECK(
      scratch.run(Words{program("acarun"), "-r", all_but("secret"), "--"} + reading_secret()).out ==
      "EACCES\n");
  CHECK(scratch.with({"-r", file_rule("secret", "read")}, reading_secret()).out == "content\n");
}

TEST_CASE("-D sets a variable, whose value is literal text") {
  const Guarded scratch;
  const std::string policy =
      "aca('file', cwd + '/' + name, '!all');" + file_rule("unmatched", "all");
  CHECK(scratch.acarun(policy, reading_secret(), {"-D", "name=secret"}).out == "EACCES\n");
  CHECK(scratch.acarun(policy, reading_secret(), {"-D", "name=s*"}).out == "content\n");
  CHECK(scratch.acarun(policy, reading_secret()).status == 125);
}

TEST_CASE("a run with denials ends by saying what, by which program and under which rule") {
  const Guarded scratch;
  const Finished finished = scratch.with({}, shell("for _ in 1 2 3; do tracee cat secret; done"));
  CHECK(finished.err.starts_with("acarun: "));
  CHECK_THAT(finished.err, has_text(scratch.path("secret")) && has_text("read") &&
                               has_text("tracee") && has_text("policy-1.aca:1"));
  CHECK(finished.err.find("/secret") == finished.err.rfind("/secret"));
  CHECK(scratch.with({}, {"true"}).err.empty());
  CHECK(scratch.with({"-q"}, reading_secret()).err.empty());
}

TEST_CASE("the summary stays short, and a name cannot steer the terminal") {
  const Finished finished =
      Scratch().acarun(all_but("*/*.no"),
                       shell(R"(for n in "$0" $(seq 200); do true > "$n.no"; done 2> /dev/null)") +
                           Words{"\x1b[2J"});
  CHECK_THAT(finished.err, has_text("[2J.no") && !has_text("\x1b"));
  CHECK(std::ranges::count(finished.err, '\n') < 30);
}

TEST_CASE("-v shows a denial as it happens") {
  const Guarded scratch;
  Process running = scratch.start(
      scratch.confined(all_but("secret"), shell("tracee cat secret; read go"), {"-v"}),
      {.terminal = true});
  running.await_output(scratch.path("secret"));
  running.write("go\n");
  CHECK(running.wait().status == 0);
}

TEST_CASE("--permissive reports and records a denial, but lets it pass") {
  const Guarded scratch;
  const Finished finished = scratch.with({"--permissive"}, reading_secret());
  CHECK(finished.out == "content\n");
  CHECK_THAT(finished.err, has_text(scratch.path("secret")));
  CHECK(scratch.events("verdict = 'deny' AND errno = 0").size() == 1);
}

TEST_CASE("--fail-on-deny turns only a success with denials into 123") {
  const Guarded scratch;
  CHECK(scratch.with({"--fail-on-deny"}, shell("cat secret; exit 0")).status == 123);
  CHECK(scratch.with({"--fail-on-deny"}, shell("cat secret; exit 7")).status == 7);
  CHECK(scratch.with({"--fail-on-deny"}, shell("exit 0")).status == 0);
  CHECK(scratch.with({}, shell("cat secret; exit 0")).status == 0);
}

TEST_CASE("acarun ends as its command does") {
  CHECK(Guarded().with({}, tracee({"exit", "42"})).status == 42);
  CHECK(Guarded().with({}, tracee({"raise", word(SIGUSR1)})).signal == SIGUSR1);
}

TEST_CASE("a command that is denied or cannot be run gives 126, and a missing one 127") {
  const Guarded scratch;
  scratch.write("data", "");
  const Finished denied = scratch.acarun(all_but("*/tracee"), tracee({"echo", "ran"}));
  CHECK(denied.status == 126);
  CHECK(denied.out.empty());
  CHECK_THAT(denied.err, has_text("policy-1.aca:1"));
  CHECK(scratch.with({}, {"./data"}).status == 126);
  for (const char* name : {"./missing", "missing-from-the-path"}) {
    const Finished missing = scratch.with({}, {name});
    CHECK(missing.status == 127);
    CHECK_THAT(missing.err, has_text(name));
  }
}

TEST_CASE("orphans are ended and counted") {
  const Guarded scratch;
  const Finished finished = scratch.with({}, shell("sleep 100 & echo $!; sleep 100 & exit 3"));
  CHECK(finished.status == 3);
  CHECK_THAT(finished.err, has_text("2 "));
  CHECK(eventually([&] { return !is_alive(std::stoi(finished.out)); }));
}

TEST_CASE("--orphans wait lets them finish, still confined") {
  const Guarded scratch;
  Process running = scratch.start(scratch.confined(
      all_but("secret"), shell("exec 5<&0; (read go <&5; tracee cat secret) & echo $$; exit 3"),
      {"--orphans", "wait"}));
  const std::string command = running.await_output("\n");
  REQUIRE(eventually([&] { return !is_alive(std::stoi(command)); }));
  const Finished finished = running.wait();
  CHECK(finished.out == command + "EACCES\n");
  CHECK(finished.status == 3);
}

TEST_CASE("a bad policy gives its place and cause, and the command does not run") {
  const Scratch scratch;
  const Finished finished =
      scratch.acarun("# comment\naca('file', '/x', 'raed');\n", leaving_a_mark());
  CHECK(finished.status == 125);
  CHECK_THAT(finished.err, has_text("policy-1.aca:2:20:") && has_text("raed"));
  CHECK_FALSE(scratch.exists("mark"));
}

TEST_CASE("nor does it after a usage error, or without its policy") {
  const Words options =
      GENERATE(Words{}, Words{"-p", "missing.aca"}, Words{"-p", "no-such-name"},
               Words{"-r", "aca("}, Words{"-r", file_rule("unmatched", "all"), "--no-such-option"},
               Words{"-r", file_rule("unmatched", "all"), "--orphans", "adopt"});
  CAPTURE(options);
  const Scratch scratch;
  const Finished finished =
      scratch.run(Words{program("acarun")} + options + Words{"--"} + leaving_a_mark());
  CHECK(finished.status == 125);
  CHECK(finished.err.starts_with("acarun: "));
  CHECK_FALSE(scratch.exists("mark"));
}

TEST_CASE("nor with a log that cannot be used, which is left as it was") {
  const std::string log = GENERATE("notes.txt", "notes.txt/audit.db", "folder");
  const Scratch scratch;
  scratch.write("notes.txt", "These are somebody's notes.\n");
  scratch.make_directory("folder");
  const Finished finished = scratch.run(
      Words{program("acarun"), "-r", file_rule("unmatched", "all|log=1"), "-o", log, "--"} +
      leaving_a_mark());
  CHECK(finished.status == 125);
  CHECK_THAT(finished.err, has_text(log));
  CHECK_FALSE(scratch.exists("mark"));
  CHECK(scratch.read("notes.txt") == "These are somebody's notes.\n");
}

TEST_CASE("nor where ptrace or seccomp is refused") {
  const Words refused = GENERATE(Words{"ptrace", "1"}, Words{"seccomp", "1", "prctl", "1"});
  const Scratch scratch;
  const Finished finished = scratch.run(tracee(Words{"failing"} + refused + Words{"--"}) +
                                        scratch.confined(all_but("secret"), leaving_a_mark()));
  CHECK(finished.status == 125);
  CHECK_FALSE(finished.err.empty());
  CHECK_FALSE(scratch.exists("mark"));
}

}  // namespace
}  // namespace aca::test
