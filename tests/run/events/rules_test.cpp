#include <sched.h>

#include <csignal>

#include "audit_rules.h"

namespace aca::test {
namespace {

Words dup_and_pipe() {
  return static_tracee(call("dup", 1) + call("pipe2", "buffer:8", 0));
}

// A stop for the tracer is a voluntary switch, and these calls make no other.
long switches_under(const std::string& policy, const Words& one_call, int times) {
  Words calls;
  for (int count = 0; count < times; ++count) {
    calls.insert(calls.end(), one_call.begin(), one_call.end());
  }
  calls =
      calls + call("execve", program("tracee-static"), "words:tracee,cat,/proc/self/status,0", 0);
  const std::string out = Scratch().acarun(policy, static_tracee(calls)).out;
  const std::string label = "\nvoluntary_ctxt_switches:";
  REQUIRE_THAT(out, has_text(label));
  return std::stol(out.substr(out.find(label) + label.size()));
}

TEST_CASE("a call stops only under a rule for its own type of event") {
  constexpr int kTimes = 400;
  const auto [type, one_call] = GENERATE(table<std::string, Words>({
      {"dup", call("dup", 999)},
      {"dup", call("dup3", 1, 99, 0)},
      {"dup", call("fcntl", 999, F_DUPFD, 0)},
      {"pipe", call("pipe2", 0, -1)},
      {"fork", call("clone", CLONE_SIGHAND | SIGCHLD)},
      {"kill", call("kill", 0, 0)},
  }));
  CAPTURE(one_call);
  CHECK(switches_under(file_rule("*", "all|log=1"), one_call, kTimes) < kTimes / 2);
  CHECK(switches_under(audit_rule(type, "log=0") + audit_rule("*"), one_call, kTimes) < kTimes / 2);
  CHECK(switches_under(audit_rule(type), one_call, kTimes) >= kTimes);
}

TEST_CASE("the first rule for a type decides, and any layer can have it recorded") {
  const Scratch scratch;
  const std::string policy =
      audit_rule("exec,exit,dup", "log=0") + "aca('audit', 'unmatched', 'log=1', 'rest');";
  scratch.acarun(policy, dup_and_pipe());
  CHECK(logged(scratch, "op", "session = 1") == Words{"pipe"});
  CHECK(logged(scratch, "tag") == Words{"rest"});
  scratch.acarun(policy, dup_and_pipe(),
                 {"-p", scratch.policy_file(audit_rule("AUD_AET_DUP,pipe"))});
  CHECK(logged(scratch, "op", "session = 2") == Words{"dup", "pipe"});
}

TEST_CASE("a denied act is one event, with the rule that denied it") {
  const Scratch scratch;
  const std::string level = GENERATE("", "|log=1");
  const Words calls =
      call("mkdirat", AT_FDCWD, "shut", 0700) + call("mkdirat", AT_FDCWD, "open", 0700);
  const std::string policy = all_but("shut", "!all" + level) + audit_rule("mkdir");
  CHECK(scratch.acarun(policy, tracee(calls)).out == "EACCES\nOK\n");
  CHECK(logged(scratch, "event") == Words{"AUD_AET_MKDIR", "AUD_AET_MKDIR"});
  CHECK(logged(scratch, "verdict") == Words{"deny", "allow"});
  CHECK(logged(scratch, "errno") == Words{word(EACCES), "0"});
  CHECK(logged(scratch, "rule").front().ends_with(":1"));
}

TEST_CASE("a script is one exec, though its interpreter is recorded too") {
  const Scratch scratch;
  const std::string script =
      scratch.write("script", "#!" + program("tracee-static") + " echo\n", 0755);
  CHECK(scratch.acarun(audit_rule("exec") + file_rule("*", "all|log=1"), {script}).status == 0);
  CHECK(logged(scratch, "path", "event = 'AUD_AET_EXEC'") == Words{script});
  CHECK(logged(scratch, "path", "event IS NULL") == Words{program("tracee-static")});
}

TEST_CASE("acalog filters on the type of event, and shows it on request") {
  const Scratch scratch;
  scratch.acarun(audit_rule("*"), dup_and_pipe());
  CHECK_THAT(view(scratch, {"show", "--event", "dup,AUD_AET_EXIT"}),
             has_text("fd=1") && has_text("status=0") && !has_text("pipe2") && !has_text("AUID"));
  CHECK_THAT(view(scratch, {"show", "-v"}), has_text("AUID") && has_text("AUD_AET_PIPE"));
  const Finished wrong = scratch.run({program("acalog"), "show", "--event", "frok"});
  CHECK(wrong.status == 2);
  CHECK_THAT(wrong.err, has_text("'frok' is none of: chdir"));
}

TEST_CASE("two runs of one program do not differ by their pipes") {
  const Scratch scratch;
  scratch.acarun(audit_rule("*"), dup_and_pipe());
  scratch.acarun(audit_rule("*"), dup_and_pipe());
  scratch.acarun(audit_rule("*"), static_tracee(call("dup", 1)));
  CHECK_THAT(view(scratch, {"diff", "1", "2"}), !has_text("\n+") && !has_text("\n-"));
  CHECK_THAT(view(scratch, {"diff", "2", "3"}), has_text("\n- pipe"));
}

TEST_CASE("the summary counts a change of times as a write") {
  const Scratch scratch;
  const std::string file = scratch.write("file", "");
  scratch.acarun(audit_rule("utime"), tracee(call("utimensat", AT_FDCWD, file, 0, 0)));
  CHECK_THAT(view(scratch, {"summary"}), has_text("Written") && has_text(file));
}

TEST_CASE("acapolicy finds the mistakes in audit rules") {
  const auto [rules, status, message] = GENERATE(table<std::string, int, std::string>({
      {audit_rule("fork,frok"), 1, ":1:20: unknown event type 'frok'"},
      {audit_rule("fork|exit"), 1, "join types with ','"},
      {audit_rule("fork,"), 1, "an event type is missing"},
      {audit_rule("fork,self"), 1, "needs a rule of its own"},
      {audit_rule("fork", "write"), 1, "log="},
      {audit_rule("self", "wirte"), 1, "'write'"},
      {audit_rule("*") + audit_rule("fork"), 0, "hidden by earlier ones"},
      {audit_rule("self", "write|log=1"), 0, "always recorded"},
  }));
  const Scratch scratch;
  const Finished finished =
      scratch.run({program("acapolicy"), "check", scratch.policy_file(rules)});
  CHECK(finished.status == status);
  CHECK_THAT(finished.err, has_text(message));
}

TEST_CASE("acapolicy explains and shows audit rules") {
  const Scratch scratch;
  const std::string policy = scratch.policy_file(audit_rule("fork") + audit_rule("self", "write"));
  const auto explain = [&](const char* target) {
    return scratch.run({program("acapolicy"), "explain", "-p", policy, "audit", target});
  };
  CHECK_THAT(explain("fork").out,
             has_text(".aca:1, log=1") && has_text("each such event is recorded"));
  CHECK_THAT(explain("exit").out, has_text("no audit rule records it"));
  CHECK(explain("write").status == 0);
  CHECK(explain("switch").status == 1);
  CHECK_THAT(explain("switch").out, has_text("does not grant 'switch'"));
  CHECK(explain("frok").status == 2);
  CHECK_THAT(scratch.run({program("acapolicy"), "show", policy}).out,
             has_text(R"("self", "write")"));
}

}  // namespace
}  // namespace aca::test
