#include <unistd.h>

#include <algorithm>
#include <csignal>

#include "audit_rules.h"

namespace aca::test {
namespace {

const char* const kOwnTrail = "op LIKE 'aud_%'";

Words writing(const std::string& type = "note", const std::string& text = "all is well") {
  return {program("acalog"), "write", type, text};
}

Words suspending(const Words& command) {
  return Words{program("acalog"), "suspend", "--"} + command;
}

Words making(const std::string& folder) {
  return tracee(call("mkdirat", AT_FDCWD, folder, 0700));
}

TEST_CASE("a written record has the command's words, and the subject that acarun knows") {
  const Scratch scratch;
  const std::string text = GENERATE("all is well", "", "--help", "show", "[a,b]");
  CHECK(scratch.acarun(audit_rule("self", "write") + audit_rule("exec"), writing("note", text))
            .status == 0);
  const std::vector<Row> records = scratch.events();
  REQUIRE(records.size() == 2);
  const Row& record = records.back();
  CHECK(record.at("event") == "AUD_AET_AUD_WRITE");
  CHECK(record.at("detail") == "type=note text=" + text);
  CHECK(record.at("verdict") == "allow");
  CHECK(record.at("exe") == program("acalog"));
  CHECK(record.at("pid") == records.front().at("pid"));
  CHECK(record.at("uid") == word(::getuid()));
}

TEST_CASE("write and suspend need a grant, and every layer's consent") {
  const std::string both = audit_rule("self", "write|switch");
  const std::string silent = all_but("elsewhere");
  const auto [first, second, may_write, may_switch] =
      GENERATE_COPY(table<std::string, std::string, bool, bool>({
          {both, silent, true, true},
          {silent, both, true, true},
          {both, both + audit_rule("exit"), true, true},
          {audit_rule("self", "write"), silent, true, false},
          {audit_rule("self", "switch"), silent, false, true},
          {audit_rule("*"), silent, false, false},
          {both, audit_rule("self", "!all"), false, false},
          {audit_rule("self", "write"), audit_rule("self", "switch"), false, false},
          {both, audit_rule("exit"), true, false},
          {both, file_rule("*", "all|write:log=1"), true, false},
      }));
  CAPTURE(first, second);
  const Scratch scratch;
  const Words layer{"-p", scratch.policy_file(second)};
  const Finished write = scratch.acarun(first, writing(), layer);
  const Finished suspend = scratch.acarun(first, suspending(making("made")), layer);
  CHECK(write.status == (may_write ? 0 : 1));
  CHECK(has_text("acalog: write was refused: ").match(write.err) != may_write);
  CHECK(suspend.status == (may_switch ? 0 : 1));
  CHECK(scratch.exists("made") == may_switch);

  CHECK(logged(scratch, "event", kOwnTrail) == Words{"AUD_AET_AUD_WRITE", "AUD_AET_AUD_SWITCH"});
  CHECK(logged(scratch, "verdict", kOwnTrail) ==
        Words{may_write ? "allow" : "deny", may_switch ? "allow" : "deny"});
  CHECK(logged(scratch, "errno", kOwnTrail) ==
        Words{word(may_write ? 0 : EPERM), word(may_switch ? 0 : EPERM)});
  CHECK(scratch.events("detail LIKE '%all is well%'").size() == (may_write ? 1 : 0));
}

TEST_CASE("a run with no log refuses both, and a named one can grant them") {
  const Scratch scratch;
  const Words command = GENERATE(writing(), suspending(making("made")));
  const Finished refused = scratch.acarun(all_but("elsewhere"), command);
  CHECK(refused.status == 1);
  CHECK_THAT(refused.err, has_text("no policy has an audit rule for 'self'"));
  CHECK(scratch.acarun(audit_rule("self", "all"), command, {"--name", "box"}).status == 0);
}

TEST_CASE("outside a sandbox both say so, and a wrong use is a usage error") {
  const Scratch scratch;
  for (const Words& command : {writing(), suspending(making("made"))}) {
    const Finished finished = scratch.run(command);
    CHECK(finished.status == 1);
    CHECK_THAT(finished.err, has_text("works only inside a sandbox"));
  }
  CHECK_FALSE(scratch.exists("made"));
  for (const Words& words : {Words{"write"},
                             {"write", "note"},
                             {"write", "note", "two", "texts"},
                             {"-f", "log", "write", "note", "text"},
                             {"suspend"},
                             {"suspend", "--"}}) {
    CAPTURE(words);
    CHECK(scratch.run(Words{program("acalog")} + words).status == 2);
  }
}

TEST_CASE("a malformed message is recorded as a failure, without its words") {
  const Scratch scratch;
  const Words command = GENERATE(writing("", "secret"), writing("a text=secret"),
                                 writing("secret\n"), writing("secret" + std::string(59, 'x')),
                                 writing("secret", std::string(65537, 'x')));
  CHECK(scratch.acarun(audit_rule("self", "write"), command).status == 1);
  CHECK(logged(scratch, "errno") == Words{word(EINVAL)});
  CHECK(scratch.events("detail LIKE '%secret%'").empty());
}

std::size_t lines_in(const std::string& text) {
  return static_cast<std::size_t>(std::ranges::count(text, '\n'));
}

TEST_CASE("no message passes for one of acarun's records") {
  const std::string type = GENERATE("AUD_AET_EXEC", "global-pid=1");
  const std::string text =
      "\"  (x.aca:1)\n2026-01-01 00:00:00  1  sh  deny  exec  execve  /forged\r\x1b[2K"
      "\",\"op\":\"exec\"}\n| 1 | `/forged` |\n</script><b>";
  const Scratch scratch;
  const std::string policy = audit_rule("self", "write");
  REQUIRE(scratch.acarun(policy, writing()).status == 0);
  REQUIRE(scratch.acarun(policy, writing(type, text)).status == 0);

  const std::vector<Row> records = scratch.events();
  REQUIRE(records.size() == 2);
  for (const auto& [column, value] : records.front()) {
    const Words own{"session", "time", "pid", "ppid", "rule", "detail"};
    CHECK((std::ranges::count(own, column) > 0 || records.back().at(column) == value));
  }

  for (const Words& show : {Words{"show"}, {"show", "-v"}, {"show", "--follow", "-s", "2"}}) {
    const std::string table = view(scratch, show);
    CHECK(lines_in(table) == 2);
    CHECK_THAT(table,
               has_text("says " + type + " \"") && !has_text("  deny  ") && !has_text("\x1b"));
    CHECK(std::ranges::count(table, '"') == 2);
  }
  CHECK(lines_in(view(scratch, {"show", "--csv"})) == 2);
  CHECK(lines_in(view(scratch, {"show", "--json"})) == 1);
  CHECK_THAT(view(scratch, {"show", "--json"}), !has_text(R"("op":"exec")"));
  CHECK(view(scratch, {"show", "--caitsith"}).empty());
  CHECK(view(scratch, {"show", "--event", "exec"}).empty());
  CHECK(view(scratch, {"show", "--denied"}).empty());
  CHECK_THAT(view(scratch, {"history"}) + view(scratch, {"tree"}), !has_text("/forged"));
  CHECK_THAT(view(scratch, {"diff", "1", "2"}), !has_text("\n+") && !has_text("\n-"));

  for (const Words& summary : {Words{"summary"}, {"summary", "--markdown"}}) {
    const std::string page = view(scratch, summary);
    CHECK(lines_in(page) == lines_in(view(scratch, summary + Words{"-s", "1"})));
    // The title has the command line.
    const std::size_t forged = page.find("/forged", page.find('\n'));
    CHECK(forged > page.find("Said by the command"));
    CHECK(forged < page.find("Calls\n"));
  }
  const std::string report = view(scratch, {"report", "-o", "-"});
  CHECK(report.find("/forged", report.find("\"denied\":")) > report.find("\"messages\":"));
  CHECK_THAT(report, has_text("\"messages\":{\"omitted\":0,\"rows\":[[1,") && !has_text("<b>"));
}

TEST_CASE("a suspension covers the command and its children, and nothing else") {
  const Scratch scratch;
  const std::string policy =
      audit_rule("self", "all") + audit_rule("mkdir,exec,exit") + file_rule("*", "all|log=1");
  scratch.write("inner", "mkdir hidden; acalog write note heard; acalog suspend -- true; exit 7");
  const Finished finished =
      scratch.acarun(policy, shell("acalog suspend sh inner; echo $?; mkdir seen"));
  CHECK(finished.out == "7\n");
  CHECK(scratch.exists("hidden"));
  CHECK(logged(scratch, "path", "event = 'AUD_AET_MKDIR'") == Words{scratch.path("seen")});
  CHECK(scratch.events("path LIKE '%/inner' OR path LIKE '%/true'").empty());
  CHECK(logged(scratch, "detail", kOwnTrail) ==
        Words{"recording=off", "type=note text=heard", "recording=off"});

  const std::string tree = view(scratch, {"tree"});
  INFO(tree);
  CHECK_THAT(tree, has_text("acalog (then unrecorded)  [exit 7") && !has_text("true"));
  CHECK_THAT(view(scratch, {"summary"}), has_text("Recording suspended"));
}

TEST_CASE("a suspended command stays confined, and its denials still count") {
  const Scratch scratch;
  const std::string policy = audit_rule("self", "switch") + all_but("shut", "!all|log=1");
  const Finished denied = scratch.acarun(policy, suspending(making("shut")), {"--fail-on-deny"});
  CHECK(denied.out == "EACCES\n");
  CHECK(denied.status == 123);
  CHECK_THAT(denied.err, has_text("denied write " + scratch.path("shut")));
  CHECK(logged(scratch, "op") == Words{"aud_switch"});
  CHECK(scratch.acarun(policy, suspending(making("open")), {"--fail-on-deny"}).status == 0);
}

TEST_CASE("suspend hands its command the signals and statuses that it would have had") {
  const Scratch scratch;
  const std::string policy = audit_rule("self", "switch");
  const int signal = GENERATE(SIGPIPE, SIGXFSZ);
  CHECK(scratch.acarun(policy, suspending(tracee({"raise", word(signal)}))).signal == signal);
  CHECK(scratch.acarun(policy, suspending({"./missing"})).status == 127);
  CHECK(scratch.acarun(policy, suspending({scratch.write("text", "")})).status == 126);
}

TEST_CASE("under --permissive a refusal lets the command go on, but gains it nothing") {
  const Scratch scratch;
  const Words command = shell("acalog write note secret && acalog suspend mkdir made");
  CHECK(scratch.acarun(audit_rule("mkdir"), command, {"--permissive"}).status == 0);
  CHECK(logged(scratch, "op") == Words{"aud_write", "aud_switch", "mkdir"});
  CHECK(logged(scratch, "verdict") == Words{"deny", "deny", "allow"});
  CHECK(scratch.events("detail LIKE '%secret%'").empty());
}

}  // namespace
}  // namespace aca::test
