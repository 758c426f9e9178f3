#include "support/lanes.h"

namespace aca::test {
namespace {

std::string open_tree_only(const std::string& unmatched = "!all") {
  return system_trees() + file_rule("open/", "read") + file_rule("unmatched", unmatched);
}

// Only the supervisor can tell of a denied read.
bool supervisor_sees_reads(const std::string& policy, const Words& options = {}) {
  const Scratch scratch;
  scratch.write("open/file", "text");
  scratch.write("secret", "text");
  const Words calls =
      call("openat", AT_FDCWD, "open/file", 0) + call("openat", AT_FDCWD, "secret", 0);
  const Finished run = scratch.acarun(policy, tracee(calls), options);
  CHECK(run.out == (options == Words{"--permissive"} ? "OK\nOK\n" : "OK\nEACCES\n"));
  return run.err.find(scratch.path("secret")) != std::string::npos;
}

TEST_CASE("Landlock takes whole trees, unless denials must be shown or counted") {
  SKIP_UNLESS(has_landlock(), "the kernel has no Landlock of ABI 2");
  CHECK_FALSE(supervisor_sees_reads(open_tree_only()));
  for (const char* option : {"-v", "--fail-on-deny", "--permissive", "--no-accel"}) {
    CAPTURE(option);
    CHECK(supervisor_sees_reads(open_tree_only(), {option}));
  }
  CHECK(supervisor_sees_reads(open_tree_only("!all|log=1")));
}

TEST_CASE("Landlock is not used where it would answer differently") {
  for (const std::string& rule :
       {file_rule("*/.env", "!all"), file_rule("later/", "all"), file_rule("open", "read"),
        file_rule("open/", "all"), file_rule("open/", "read|owner"), file_rule("drop/", "write"),
        file_rule("open/tool", "read|exec|disable"), file_rule("open/", "read|mount")}) {
    CAPTURE(rule);
    CHECK(supervisor_sees_reads(rule + open_tree_only()));
  }
}

TEST_CASE("an inherited file outside the trees can be reopened in every lane") {
  const Scratch scratch;
  scratch.write("open/file", "");
  scratch.write("input", "text");
  const Words confined = scratch.confined(open_tree_only(), tracee({"cat", "/proc/self/fd/0"}));
  CHECK(scratch.run(shell(R"(exec "$@" <input)") + Words{"sh"} + confined).out == "text");
}

TEST_CASE("a terminal user whose command fails under Landlock is pointed to -v") {
  SKIP_UNLESS(has_landlock(), "the kernel has no Landlock of ABI 2");
  const Scratch scratch;
  scratch.write("open/file", "text");
  scratch.write("secret", "text");
  const auto output_of = [&](const std::string& name) {
    return scratch
        .run(scratch.confined(open_tree_only(), tracee({"cat", name})), {.terminal = true})
        .out;
  };
  CHECK_THAT(output_of("secret"), has_text("-v shows"));
  CHECK(output_of("open/file") == "text");
}

TEST_CASE("no race reaches a file outside Landlock's trees") {
  SKIP_UNLESS(has_landlock(), "the kernel has no Landlock of ABI 2");
  const Words race =
      tracee({"race", "open", GENERATE("path", "directory"), "thread", word(scaled(20000))});
  const auto forbidden_under = [&](const std::string& rules) {
    const Scratch scratch;
    scratch.write("ok/file", "allowed");
    scratch.write("no/file", "forbidden");
    const std::string out = scratch.acarun(rules + system_trees(), race, {"-q"}).out;
    CHECK_THAT(out, has_text("forbidden "));
    return std::stoi(out.substr(out.rfind(' ')));
  };
  CHECK(forbidden_under(file_rule("ok/", "read")) == 0);
  CHECK(eventually(
      [&] { return forbidden_under(file_rule("ok/", "read") + file_rule("no/", "read")) > 0; }));
}

}  // namespace
}  // namespace aca::test
