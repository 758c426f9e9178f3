#include "trial.h"

using namespace aca;
using namespace aca::test;
using Op = Operation;

namespace {

Interest interest_in(const std::string& statements) {
  return Trial(statements).policy.interest();
}

}  // namespace

TEST_CASE("each operation needs its word, and is trapped when that is withheld or recorded") {
  const std::vector<std::pair<std::string, std::vector<Op>>> needs{
      {"read", {Op::Read, Op::Enter, Op::Chroot}},
      {"write",
       {Op::Write, Op::Append, Op::Create, Op::Truncate, Op::Mkdir, Op::Mksock, Op::SetTimes,
        Op::SetAttribute, Op::ReachSocket}},
      {"unlink", {Op::Unlink, Op::Rmdir}},
      {"mknod", {Op::Mkfifo, Op::Mkblock, Op::Mkchar}},
      {"link", {Op::Symlink}},
      {"chmod", {Op::Chmod, Op::SetAcl}},
      {"chmodpriv", {Op::SetCapabilities}},
      {"chown", {Op::Chown}},
      {"exec", {Op::Execute, Op::Interpret}},
  };
  for (const auto& [given, ignored] : needs) {
    const Trial only(rule("/f", given));
    const Interest without = interest_in(rule("unmatched", "all|!" + given));
    const Interest logged = interest_in(rule("unmatched", "all|" + given + ":log=1"));
    for (const auto& [needed, operations] : needs) {
      for (const Op operation : operations) {
        CAPTURE(given, needed, operation);
        CHECK(words_of(only.judge(operation, file("/f"))) == (needed == given ? "" : "!") + needed);
        if (given != "chmodpriv" || needed == given) {
          CHECK(without.refusable.has(operation) == (needed == given));
          CHECK(logged.recorded.has(operation) == (needed == given));
        }
      }
    }
  }
}

TEST_CASE("the first matching rule decides alone, and what none matches is denied") {
  const Trial trial(rule("unmatched", "write") + rule("/d/f", "read") + rule("/d/", "all"));
  CHECK_FALSE(trial.writes("/d/f"));
  CHECK(trial.writes("/d/g"));
  CHECK(trial.writes("/e"));
  const Trial narrow(rule("/d/", "all"));
  const Verdict verdict = narrow.judge(Op::Read, file("/e"));
  CHECK(error_of(verdict) == EACCES);
  CHECK(verdict.findings.at(0).rule.empty());
  CHECK(Trial(rule("net", "*", "all")).judge(Op::Read, file("/e")).findings.empty());
}

TEST_CASE("setuid and setgid bits need chmodpriv") {
  const Trial trial(rule("/", "all"));
  CHECK(words_of(trial.judge(Op::Chmod, file("/f"), 01600)) == "chmod");
  CHECK(words_of(trial.judge(Op::Chmod, file("/f"), 04644)) == "chmodpriv");
  CHECK(words_of(trial.judge(Op::Chmod, file("/f", S_IFREG | 02755), 0644)) == "chmod chmodpriv");
  CHECK(words_of(trial.judge(Op::Chmod, file("/d", S_IFDIR | 02755), 02700)) == "chmod");
  CHECK(words_of(trial.judge(Op::Create, absent("/f"), 04755)) == "write chmodpriv");
  CHECK(words_of(trial.judge(Op::Mkdir, absent("/d"), 02755)) == "write");
  CHECK(interest_in(rule("unmatched", "all|!chmodpriv")).refusable.has(Op::Create));
}

TEST_CASE("a program needs the words for its kind") {
  const Trial trial(rule("/", "all"));
  CHECK(words_of(trial.run(file("/p"))) == "exec");
  CHECK(words_of(trial.run(file("/p"), ProgramKind::Static)) == "execstatic");
  CHECK(words_of(trial.run(file("/p"), ProgramKind::Dynamic, true)) == "execsetuid");
  CHECK(words_of(trial.run(file("/p"), ProgramKind::Static, true)) == "execstatic execsetuid");
  CHECK(words_of(trial.run(file("/p"), ProgramKind::Script, true)) == "exec");

  const auto loader_runs = [](const std::string& text) {
    return allowed(Trial(text).run(file("/l/ld.so"), ProgramKind::SystemLoader));
  };
  CHECK(loader_runs(rule("unmatched", "!all")));
  CHECK(loader_runs(rule("/l/", "read")));
  CHECK_FALSE(loader_runs(rule("/l/", "read|!exec")));
}

TEST_CASE("log levels go to one word or to all the others") {
  const auto levels = [](const std::string& permissions) {
    const Trial trial(rule("/f", permissions));
    std::string digits;
    for (const Op operation : {Op::Read, Op::Write, Op::Execute}) {
      digits += word(trial.judge(operation, file("/f")).findings.at(0).log_level);
    }
    return digits;
  };
  CHECK(levels("all") == "000");
  CHECK(levels("all|log=1") == "111");
  CHECK(levels("!all|exec:log=2") == "002");
  CHECK(levels("all|disable|log=2") == "222");
  CHECK(levels("all: log=1|!write:log=2|exec:log=2|execstatic: log=2|execsetuid:log=2") == "122");
  CHECK(levels(" READ : Log = 0 | ! Write | LOG=9 ") == "099");
  const Trial tagged(R"(aca("file", "/f", "read", "it's " + 1);)");
  CHECK(tagged.judge(Op::Read, file("/f")).findings.at(0).tag == "it's 1");
}

TEST_CASE("owner limits a rule to the caller's files") {
  const Trial trial(rule("/d/", "all|owner") + rule("unmatched", "all"));
  CHECK(trial.writes("/d/mine"));
  CHECK(allowed(trial.judge(Op::Create, absent("/d/new"))));
  CHECK_FALSE(allowed(trial.judge(Op::Read, file("/d/theirs", S_IFREG, 7))));
  CHECK(trial.policy.interest().refusable.has(Op::Read));
}

TEST_CASE("mounts need a rule only where files are restricted") {
  const Trial open(rule("unmatched", "all|log=1"));
  CHECK(words_of(open.judge(Op::Mount, folder("/m"))) == "mount");
  CHECK_FALSE(open.policy.interest().refusable.has(Op::Mount));
  CHECK_FALSE(open.policy.interest().restricts_files);

  const Trial closed(rule("/s", "read") + rule("/m/", "all|mount") + rule("unmatched", "all"));
  CHECK(allowed(closed.judge(Op::Unmount, folder("/m"))));
  CHECK_FALSE(allowed(closed.judge(Op::Mount, folder("/n"))));
  CHECK_FALSE(allowed(closed.judge(Op::Mount, absent(""))));
  CHECK(closed.policy.interest().refusable.has(Op::PivotRoot));
  CHECK(
      allowed(Trial(rule("/s", "read") + rule("unmatched", "mount")).judge(Op::Mount, absent(""))));
}

TEST_CASE("own descriptors and nameless files are free, but a memfd runs by unmatched") {
  const Trial trial(rule("*", "read|exec") + rule("unmatched", "!all"));
  Object held = file("/out");
  CHECK_FALSE(allowed(trial.judge(Op::Truncate, held)));
  held.held_for_writing = true;
  CHECK(allowed(trial.judge(Op::Truncate, held)));
  CHECK_FALSE(allowed(trial.judge(Op::Chmod, held)));
  CHECK_FALSE(allowed(Trial(rule("/out", "write")).judge(Op::Read, held)));

  const Object memfd{.path = "/memfd:x", .nameless = true};
  CHECK(trial.judge(Op::Write, memfd).findings.empty());
  CHECK_FALSE(allowed(trial.run(memfd)));
  CHECK(allowed(Trial(rule("*", "!all") + rule("unmatched", "exec")).run(memfd)));
}

TEST_CASE("the way to an allowed tree can be entered but not listed") {
  const Trial trial(rule("/s/", "!all") + rule("/s/in/", "all") + rule("/a/b/c/", "all") +
                    rule("/h/*/work/", "read") + rule("/w/", "write") + rule("/e/*", "read") +
                    rule("*/any", "read"));
  for (const char* path : {"/", "/a", "/a/b", "/h/moe", "/e"}) {
    CAPTURE(path);
    CHECK(allowed(trial.judge(Op::Enter, folder(path))));
    CHECK_FALSE(trial.reads(path));
  }
  for (const char* path : {"/a/x", "/s", "/h/moe/x", "/w/x", "/x"}) {
    CAPTURE(path);
    CHECK_FALSE(allowed(trial.judge(Op::Enter, folder(path))));
  }
}

TEST_CASE("every layer must allow, and disable frees a process from its own layer only") {
  const Scratch scratch;
  Trial trial({.policies = {scratch.policy_file(rule("/free", "all|disable") + rule("/a/", "all")),
                            scratch.policy_file(rule("/a/b", "!all") + rule("unmatched", "all"))}});
  CHECK(words_of(trial.judge(Op::Read, file("/a/b"))) == "read !read");
  CHECK(trial.run(file("/a/p")).disables.none());
  trial.subject.current.disabled = trial.run(file("/free")).disables;
  CHECK(trial.subject.current.disabled == 1);
  CHECK(trial.reads("/elsewhere"));
  CHECK_FALSE(trial.reads("/a/b"));
  CHECK_FALSE(trial.policy.has_freed(trial.subject.current));
  CHECK(trial.policy.has_freed({3}));
  CHECK_FALSE(load_policy({}).has_freed({}));

  CHECK(Trial(rule("/p", "read|disable")).run(file("/p")).disables.none());
  CHECK(
      interest_in(rule("/p", "all|disable") + rule("unmatched", "all")).refusable.has(Op::Execute));
}

TEST_CASE("a static program disables only when asked to") {
  const auto disables = [](const std::string& text, StaticPrograms option) {
    const Trial trial({.statements = {text}, .static_programs = option});
    CHECK(trial.run(file("/p")).disables.none());
    return trial.run(file("/p"), ProgramKind::Static).disables.any() &&
           trial.policy.interest().refusable.has(Op::Execute);
  };
  const std::string all = rule("unmatched", "all");
  const std::string setting = "execstatic = 'disable';";
  CHECK_FALSE(disables(all, StaticPrograms::AsPolicySays));
  CHECK(disables(all, StaticPrograms::Disable));
  CHECK(disables(all + setting, StaticPrograms::AsPolicySays));
  CHECK_FALSE(disables(all + setting, StaticPrograms::Confine));
  CHECK_FALSE(disables(rule("unmatched", "exec") + setting, StaticPrograms::AsPolicySays));
}

TEST_CASE("a rule for every path leaves nothing to trap behind it") {
  const Interest interest =
      interest_in(rule("/t/", "all") + rule("/", "read") + rule("/x", "!all|log=1"));
  CHECK_FALSE(interest.refusable.has(Op::Read));
  CHECK_FALSE(interest.recorded.has(Op::Read));
  CHECK(interest.refusable.has(Op::Link));
  CHECK_FALSE(interest_in(rule("unmatched", "all|!chown")).refusable.has(Op::Rename));
}
