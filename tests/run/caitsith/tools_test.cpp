#include <algorithm>

#include "records.h"

namespace aca::test {
namespace {

Finished explaining(const Scratch& scratch, const std::string& policy, const Words& question) {
  const std::string file = scratch.policy_file(in_folder(scratch, policy));
  return scratch.run(Words{program("acapolicy"), "explain", "-p", file} + question);
}

TEST_CASE("a record is one line in CaitSith's form") {
  const Scratch scratch;
  scratch.write("a \"b\"\n\\", "", 0640);
  scratch.acarun(in_folder(scratch, kRecordAll + std::string("7 acl read path=\"~/\\*\"")),
                 tracee({"cat", "a \"b\"\n\\"}));
  std::string line = audit_lines(scratch);
  CAPTURE(line);
  CHECK(std::ranges::count(line, '\n') == 1);
  CHECK_THAT(
      line,
      has_text(in_folder(
          scratch, R"( result=unmatched priority=7 / read path="~/a\040"b"\012\134" task.pid=)")));
  CHECK_THAT(line, has_text(" path.perm=0640 path.type=file path.ino="));
  std::ranges::replace_if(line, [](char byte) { return byte >= '0' && byte <= '9'; }, '0');
  CHECK(line.starts_with("#0000/00/00 00:00:00# global-pid=0"));
  CHECK(scratch.events().at(0).at("domain") == "<kernel>");
}

TEST_CASE("without a quota nothing is recorded, and a missing file never is") {
  const Scratch scratch;
  scratch.write("file", "");
  const std::string block = in_folder(scratch, "acl read path=\"~/\\*\"\ndeny");
  CHECK(scratch.acarun(block, tracee({"cat", "file"})).out == "EPERM\n");
  CHECK_FALSE(scratch.exists(scratch.log()));
  CHECK(scratch.acarun(kRecordAll + block, tracee({"cat", "missing"})).out == "ENOENT\n");
  CHECK(scratch.events().empty());
}

TEST_CASE("explain takes files, facts, or both") {
  const Scratch scratch;
  scratch.write("secret", "");
  const std::string policy = R"(acl read path="~/secret" path.type=file
allow task.exe="/bin/cat"
deny
acl signal
deny sig=9
acl execute
allow argv[1]="in" transition="inner")";
  const Finished denied = explaining(scratch, policy, {"read", "secret"});
  CHECK(denied.status == 1);
  CHECK_THAT(denied.out, has_text(":3\n      deny\n"));
  CHECK(explaining(scratch, policy, {"read", "secret", "task.exe=/bin/cat"}).status == 0);
  CHECK(explaining(scratch, policy,
                   {"read", "path=\"" + scratch.path("secret") + '"', "path.type=file"})
            .status == 1);
  CHECK(explaining(scratch, policy, {"signal", "sig=9"}).out.starts_with("deny\n"));
  CHECK_THAT(explaining(scratch, policy, {"signal", "sig=1"}).out, has_text("unmatched"));
  CHECK_THAT(explaining(scratch, policy, {"execute", program("tracee"), "argv[1]=in"}).out,
             has_text("domain inner"));
  CHECK_THAT(explaining(scratch, policy, {"signal", "port=1"}).err, has_text("no variable 'port'"));
}

TEST_CASE("check reports pitfalls, and show prints a policy that loads again") {
  const Scratch scratch;
  scratch.make_directory("real");
  scratch.symlink("real", "link");
  const std::string file =
      scratch.policy_file(in_folder(scratch, "acl read\ndeny path=\"~/link/\\*\""));
  const Finished checked = scratch.run({program("acapolicy"), "check", file});
  CHECK(checked.status == 0);
  CHECK_THAT(checked.err, has_text(":2:1: warning:") && has_text("never matches"));
  const std::string shown = scratch.run({program("acapolicy"), "show", file}).out;
  CHECK_THAT(shown, has_text("1000 acl read\n"));
  CHECK(scratch.run({program("acapolicy"), "show", scratch.policy_file(shown)}).out == shown);
}

TEST_CASE("the walk-through ends with two readers and one denial", "[host]") {
  const Scratch scratch;
  const Finished run = scratch.run({example("caitsith-walkthrough")});
  CAPTURE(run);
  CHECK(run.status == 0);
  CHECK_THAT(run.out, has_text("result=unmatched") && has_text("result=denied"));
}

}  // namespace
}  // namespace aca::test
