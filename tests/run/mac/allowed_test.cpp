// What the labels allow works as it does without them.

#include "labelled.h"

namespace aca::test {
namespace {

TEST_CASE("at the lowest label, random file calls give the same results as without acarun") {
  const Scratch scratch;
  const Words command = tracee({"file-calls", "1", "4", "150"});
  const Finished native = scratch.run(command);
  REQUIRE_THAT(native.out, has_text("= ENOTDIR"));
  const Finished confined = scratch.acarun(kLevels, command);
  CHECK(confined.err.empty());
  CHECK(confined.out == native.out);
}

TEST_CASE("ordinary programs work at a raised label", "[host]") {
  SKIP_UNLESS(find_tool("make"), "no make");
  const Labelled tree;
  tree.write("hr/Makefile",
             "out: file\n\t@cat file ../public/file >$@ 2>/dev/null\n\t@cp -a $@ copy\n"
             "\t@mv copy moved\n\t@head -c 1 /dev/zero >/dev/null\n\t@cat moved >/dev/tty\n"
             "\t@echo piped | cat /dev/stdin >/dev/stderr\n");
  const Words command = tree.confined(tree.policy, shell("cd hr && make && ls -l >/dev/null"),
                                      {"--label", "secret:hr", "--fail-on-deny"});
  const Finished finished = tree.run(command, {.terminal = true});
  CHECK(finished.out == "hr\r\npublic\r\npiped\r\n");
  CHECK(finished.status == 0);
  CHECK(tree.at("public", shell("cat public/file >>hr/file"), {"--fail-on-deny"}).status == 0);
  CHECK(tree.read("hr/file") == "hr\npublic\n");
}

}  // namespace
}  // namespace aca::test
