#include <csignal>

#include "logs.h"

namespace aca::test {
namespace {

constexpr std::string_view kRecordEverything = R"(aca("file", "unmatched", "all|log=2");)";

TEST_CASE("tree and summary tell what a real run did") {
  const Scratch scratch;
  scratch.write("key", "secret");
  const std::string policy = file_rule("key", "!all|log=1") + std::string(kRecordEverything);
  REQUIRE(scratch.acarun(policy, shell("sh -c 'cat key; exit 4'; echo >made; exit 3")).status == 3);

  const Words tree = lines_of(acalog_output(scratch, {"tree"}));
  REQUIRE(tree.size() == 3);
  CHECK_THAT(tree[0], has_text("[exit 3, "));
  CHECK_THAT(tree[1], has_text("└─ ") && has_text(" sh -c 'cat key; exit 4'  [exit 4, "));
  CHECK_THAT(tree[2],
             has_text("   └─ ") && has_text(" cat key  [exit 1, ") && has_text("1 denied"));

  const std::string summary = squeezed(acalog_output(scratch, {"summary"}));
  CHECK_THAT(summary, has_text(" 1 read " + scratch.path("key")));
  CHECK_THAT(summary, has_text(" 1 " + scratch.path("made") + " write\n"));
}

TEST_CASE("summary counts a rename once") {
  const Scratch scratch;
  scratch.write("old", "");
  REQUIRE(scratch.acarun(kRecordEverything, {"mv", "old", "new"}).status == 0);
  CHECK_THAT(squeezed(acalog_output(scratch, {"summary"})),
             has_text(" 1 " + scratch.path("new") + " rename to\n"));
}

TEST_CASE("history gives back what was typed on a terminal") {
  const Scratch scratch;
  scratch.make_directory("sub");
  Process terminal = scratch.start(scratch.confined("enablesessionhistory(true);", {"sh", "-i"}),
                                   {.terminal = true});
  terminal.write("cat 'no such file'\ncd sub\nsh -c 'cat /dev/null; exit 5'\nexit 0\n");
  REQUIRE(terminal.wait().status == 0);

  Words rows;
  for (const std::string& line : lines_of(squeezed(acalog_output(scratch, {"history"})))) {
    rows.push_back(line.substr(line.find(' ', line.find(':') + 1) + 1));
  }
  CHECK(rows == Words{"STATUS DIRECTORY COMMAND",
                      "exit 1 " + scratch.path() + " cat 'no such file'",
                      "exit 0 " + scratch.path() + " cd " + scratch.path("sub"),
                      "exit 5 " + scratch.path("sub") + " sh -c 'cat /dev/null; exit 5'"});
}

TEST_CASE("follow keeps up with a real run") {
  const Scratch scratch;
  Process run = scratch.start(scratch.confined(
      kRecordEverything, shell("echo >first; echo ready; read line; echo >second")));
  run.await_output("ready");
  Process follower = scratch.start({program("acalog"), "show", "--follow", "--session", "1", "--op",
                                    "write", "-f", scratch.log()});
  CHECK_THAT(follower.await_output(scratch.path("first")), !has_text("second"));
  CHECK_THAT(acalog_output(scratch, {"sessions"}), has_text(" running "));
  REQUIRE(run.wait().status == 0);
  CHECK_THAT(follower.wait().out, has_text(scratch.path("second")));
}

TEST_CASE("a run that is killed shows as unfinished, with its records") {
  const Scratch scratch;
  Process run = scratch.start(scratch.confined(
      kRecordEverything, shell("echo >made; echo ready; read line"), {"--log-sync"}));
  run.await_output("ready");
  run.signal(SIGKILL);
  const auto state = [&] {
    return json_rows(acalog_output(scratch, {"sessions", "--json"})).at(0).at("state");
  };
  REQUIRE(eventually([&] { return state() != "running"; }));
  CHECK(state() == "unfinished");
  CHECK(shown_field(scratch, "path", {"--op", "write"}) == Words{scratch.path("made")});
}

}  // namespace
}  // namespace aca::test
