#include <ctime>

#include <fmt/core.h>

#include "steered.h"

namespace aca::test {
namespace {

constexpr long kDay = 86400;

long days_ahead(const std::string& seconds) {
  return (std::stol(seconds) - std::time(nullptr) + 100 * kDay + kDay / 2) / kDay - 100;
}

std::string denying_reads_of(const std::string& path) {
  return fmt::format("100 acl read path=\"{}\"\n    1 deny\n", path);
}

TEST_CASE("a time entry moves one command's clock, also while it runs") {
  const Scratch scratch;
  Steered sandbox(scratch);
  const std::string shells_clock = "printf '%(%s)T' -1";
  CHECK(sandbox.attempt({"--timeset", "date=1"}).status == 1);
  sandbox.actl({"--timeadd", "date=+86400"});
  CHECK(days_ahead(sandbox.inside("date +%s")) == 1);
  CHECK(days_ahead(sandbox.inside(shells_clock)) == 0);
  CHECK(sandbox.actl({"--timeget", "date"}) == "+86400\n");

  sandbox.actl({"--timeadd", "bash=0"});
  sandbox.actl({"--timeset", "bash=-172800"});
  CHECK(days_ahead(sandbox.inside(shells_clock)) == -2);
  sandbox.actl({"--timedel", "bash"});
  CHECK(days_ahead(sandbox.inside(shells_clock)) == 0);
  sandbox.actl({"--reset"});
  CHECK(days_ahead(sandbox.inside("date +%s")) == 0);
}

TEST_CASE("the password refuses every change, and wrong guesses are recorded", "[host]") {
  const Scratch scratch;
  scratch.write("file", "");
  scratch.write("lines", denying_reads_of("/nothing"));
  Steered sandbox(scratch);
  sandbox.actl({"--add", "file"});
  sandbox.actl({"--timeadd", "date=1"});
  sandbox.actl({"--passwdon", "sesame"});
  const std::vector<Words> changes{
      {"--add", "lines"},    {"--setflags", "file", "--flags", "open=1,1"},
      {"--delete", "file"},  {"--wildcardset", "--flags", "open=0,1"},
      {"--timeadd", "sh=1"}, {"--timeset", "date=2"},
      {"--timedel", "date"}, {"--load", "lines"},
      {"--reset"},           {"--passwdon", "other"}};
  for (const Words& change : changes) {
    CAPTURE(change);
    CHECK(has(sandbox.attempt(change).err, "the password is on"));
  }
  CHECK(sandbox.attempt({"--query"}).status == 1);
  CHECK(sandbox.actl({"--howmany"}) == "2\n");
  CHECK(has(sandbox.attempt({"--passwdoff", "guess"}).err, "wrong password"));

  Process typist = scratch.start({program("actl"), "--passwdoff"}, {.terminal = true});
  typist.await_output("Password: ");
  typist.write("sesame\n");
  const Finished typed = typist.wait();
  CHECK(typed.status == 0);
  CHECK_FALSE(has(typed.out, "sesame"));
  for (const Words& change : changes) {
    sandbox.actl(change);
  }
  sandbox.end();
  CHECK(scratch.events("op = 'passwdoff' AND verdict = 'deny'").size() == 1);
  CHECK(scratch.events("op = 'reset' AND verdict = 'allow' AND exe LIKE '%/actl'").size() == 1);
  CHECK_FALSE(has(scratch.read(scratch.log()), "sesame"));
}

TEST_CASE("what actl shows is true", "[host]") {
  const Scratch scratch;
  scratch.write("file", "");
  Steered sandbox(scratch);
  sandbox.actl({"--add", "file", "--flags", "open=0,1 execve=1,1"});
  sandbox.actl({"--timeadd", "date=-5"});
  CHECK(sandbox.attempt({"--add", "file"}).status == 1);
  CHECK(sandbox.actl({"--getflags", "file"}) == "0x00020030 00000000000000100000000000110000\n");
  CHECK(sandbox.actl({"--howmany"}) == "2\n");
  const std::string inode = sandbox.inside("printf %s $(stat -c %i file); : <file; : <file");
  const std::string status = sandbox.actl({"--status"});
  CAPTURE(status);
  CHECK(has(status, "date  -5\n"));
  CHECK(has(status, scratch.path("file") + "  inode " + inode));
  CHECK(has(status, "execve       1     1\n"));
  CHECK(has(status, "open            0        2\n"));
  CHECK(sandbox.actl({"--list"}) == fmt::format("demo\t{}\tbash\n", sandbox.process().pid()));

  const std::string shell_pid = sandbox.inside("printf %s $$");
  const std::string child_pid = sandbox.inside("sleep 600 & printf %s $!");
  const std::string tree = sandbox.actl({"--pstree"});
  CHECK(tree.starts_with(shell_pid + " /"));
  CHECK(has(tree, "/bash <kernel>\n  " + child_pid + " /"));
}

TEST_CASE("lines are loaded whole or not at all, and saved so that they load again") {
  const Scratch scratch;
  const std::string lines = denying_reads_of(scratch.write("secret", "text\n"));
  Steered sandbox(scratch);
  const std::string empty = sandbox.actl({"--save"});
  const Finished bad = sandbox.attempt({"--load", scratch.write("bad", lines + "acl nonsense\n")});
  CHECK(bad.status == 1);
  CHECK(has(bad.err, "bad:3:"));
  CHECK(sandbox.actl({"--save"}) == empty);
  CHECK(sandbox.inside("cat secret") == "text\n");

  sandbox.actl({"--load", scratch.write("good", lines)});
  CHECK(has(sandbox.inside("cat secret"), "not permitted"));
  const std::string saved = sandbox.actl({"--save"});
  sandbox.actl({"--load", scratch.write("undo", "delete " + lines.substr(0, lines.find('\n')))});
  CHECK(sandbox.inside("cat secret") == "text\n");
  sandbox.actl({"--load", scratch.write("saved", saved)});
  CHECK(sandbox.actl({"--save"}) == saved);
  CHECK(has(sandbox.inside("cat secret"), "not permitted"));
  CHECK(sandbox.attempt({"--load", scratch.write("late", "acl inet_dgram_recv\ndeny\n")}).status ==
        1);
}

TEST_CASE("a task learns its domain, and enters another only if a block allows it") {
  const Scratch scratch;
  const std::string policy = "acl manual_domain_transition\n  allow domain=\"inner\"\n";
  const Finished run =
      scratch.acarun(policy, shell("actl --domain; actl --domain inner -- actl --domain; "
                                   "actl --domain other -- echo entered; echo $?"));
  CHECK(run.out == "<kernel>\ninner\n1\n");
  CHECK(scratch.run({program("actl"), "--domain"}).status == 1);
}

TEST_CASE("a usage error of actl exits with 2", "[host]") {
  const Words arguments =
      GENERATE(Words{}, Words{"--status", "--reset"}, Words{"--setflags", "file"},
               Words{"--timeadd", "date"}, Words{"--add", "file", "--flags", "open=2,0"},
               Words{"--domain", "name"}, Words{"--what"});
  CAPTURE(arguments);
  CHECK(Scratch().run(Words{program("actl")} + arguments).status == 2);
}

TEST_CASE("the example of live control runs", "[host]") {
  const Finished run = Scratch().run({example("live-control")});
  CAPTURE(run);
  CHECK(run.status == 0);
  CHECK(has(run.out, "not permitted"));
}

}  // namespace
}  // namespace aca::test
