#include <sys/stat.h>

#include <cerrno>

#include "support/harness.h"

namespace aca::test {
namespace {

Row only_event(const Scratch& scratch, const std::string& condition) {
  const std::vector<Row> rows = scratch.events(condition);
  CAPTURE(condition);
  REQUIRE(rows.size() == 1);
  return rows.front();
}

TEST_CASE("a record says who did what to which file, under which rule, and with what result") {
  const Scratch scratch;
  scratch.write("t/file", "");
  const std::string policy =
      "# The rule is on line 2.\n"
      "aca('file', cwd + '/t/', 'read|log=1', 'my tag');\n" +
      file_rule("unmatched", "all");
  const Words calls = call("openat", AT_FDCWD, "t/../t/file", O_RDONLY) +
                      call("unlinkat", AT_FDCWD, "t/file", 0) +
                      call("openat", AT_FDCWD, "t/missing", O_RDONLY);
  const Finished finished =
      scratch.acarun(policy, shell(R"(echo $$ $PPID; exec "$0" "$@" > /dev/null)") + tracee(calls));
  REQUIRE(scratch.events().size() == 3);

  Row allowed = only_event(scratch, "verdict = 'allow'");
  CHECK(allowed["pid"] + " " + allowed["ppid"] + "\n" == finished.out);
  CHECK(allowed["uid"] == word(::getuid()));
  CHECK(allowed["gid"] == word(::getgid()));
  CHECK(allowed["exe"] == program("tracee"));
  CHECK(allowed["call"] == "openat");
  CHECK(allowed["op"] == "read");
  CHECK(allowed["path"] == scratch.path("t/file"));
  CHECK(allowed["errno"] == "0");
  CHECK(allowed["rule"].ends_with("policy-1.aca:2"));
  CHECK(allowed["tag"] == "my tag");
  only_event(scratch, "abs(julianday(time) - julianday('now')) < 0.01 AND verdict = 'allow'");

  Row denied = only_event(scratch, "verdict = 'deny'");
  CHECK(denied["op"] == "unlink");
  CHECK(denied["errno"] == word(EACCES));
  CHECK(denied["tag"] == "my tag");
  Row absent = only_event(scratch, "verdict = 'absent'");
  CHECK(absent["path"] == scratch.path("t/missing"));
  CHECK(absent["errno"] == word(ENOENT));
}

TEST_CASE("a rename is recorded with both names, and an allowed call with its own failure") {
  const Scratch scratch;
  scratch.write("t/folder/file", "");
  scratch.acarun(all_but("t/", "all|log=1"),
                 tracee(call("unlinkat", AT_FDCWD, "t/folder", AT_REMOVEDIR) +
                        call("renameat", AT_FDCWD, "t/folder/file", AT_FDCWD, "t/new")));
  Row removal = only_event(scratch, "call = 'unlinkat'");
  CHECK(removal["verdict"] == "allow");
  CHECK(removal["errno"] == word(ENOTEMPTY));
  Row move = scratch.events("call = 'renameat'").at(0);
  CHECK(move["path"] == scratch.path("t/folder/file"));
  CHECK(move["path2"] == scratch.path("t/new"));
}

TEST_CASE("each log level adds to the one below") {
  const int level = GENERATE(0, 1, 2, 3, 9);
  CAPTURE(level);
  const Scratch scratch;
  scratch.copy(program("tracee"), "t/program");
  struct stat file{};
  REQUIRE(::stat(scratch.write("t/file", "", 0640).c_str(), &file) == 0);
  const std::string policy =
      file_rule("other", "all|log=1") + all_but("t/", "all|log=" + word(level));
  scratch.run(scratch.confined(policy, {"t/program", "cat", "t/file"}),
              {.environment = {"MARK=1"}});
  if (level == 0) {
    CHECK(scratch.events().empty());
    return;
  }
  Row exec = only_event(scratch, "op = 'exec'");
  Row open = only_event(scratch, "op = 'read'");
  CHECK(exec["argv"] == (level >= 2 ? R"(["t/program","cat","t/file"])" : ""));
  CHECK(open["file"] == (level >= 2
                             ? R"({"dev":)" + word(file.st_dev) + R"(,"ino":)" + word(file.st_ino) +
                                   R"(,"mode":)" + word(file.st_mode) + R"(,"uid":)" +
                                   word(file.st_uid) + R"(,"gid":)" + word(file.st_gid) + "}"
                             : ""));
  CHECK(exec["env"].empty() == (level < 3));
  CHECK((exec["env"].find(R"("MARK=1")") != std::string::npos) == (level >= 3));
}

TEST_CASE("a word's own level beats the rule's, for denials too") {
  const Scratch scratch;
  scratch.copy(program("tracee"), "t/program");
  scratch.acarun(all_but("t/", "read:log=0|!exec:log=2|chmod|log=1"),
                 tracee(call("openat", AT_FDCWD, "t/program", O_RDONLY) +
                        call("fchmodat", AT_FDCWD, "t/program", 0700) +
                        call("execve", "t/program", "words:name,argument,0", 0)));
  CHECK(scratch.events("op = 'read'").empty());
  CHECK(only_event(scratch, "op = 'chmod'")["verdict"] == "allow");
  CHECK(only_event(scratch, "verdict = 'deny'")["argv"] == R"(["name","argument"])");
}

TEST_CASE("every layer must allow, and each records by its own rules") {
  const Scratch scratch;
  for (const char* name : {"first", "second", "neither"}) {
    scratch.write(name, "content\n");
  }
  const std::string second = scratch.policy_file(all_but("second", "!all|log=1"));
  CHECK(scratch
            .acarun(all_but("first"),
                    shell("tracee cat first; tracee cat second; tracee cat neither"),
                    {"-p", second})
            .out == "EACCES\nEACCES\ncontent\n");
  CHECK(only_event(scratch, "1")["rule"] == second + ":1");
}

TEST_CASE("the log is private, and each run adds a session") {
  const Scratch scratch;
  const std::string policy = file_rule("unmatched", "all|exec:log=1");
  scratch.acarun(policy, tracee({"exit", "0"}));
  scratch.acarun(policy, tracee({"exit", "0"}));
  const std::vector<Row> rows = scratch.events();
  REQUIRE(rows.size() == 2);
  CHECK(rows[0].at("session") != rows[1].at("session"));
  struct stat log{};
  REQUIRE(::stat(scratch.log().c_str(), &log) == 0);
  CHECK((log.st_mode & ALLPERMS) == 0600);
}

TEST_CASE("the log is where -o says, or else iolog, or else in the state folder") {
  const Scratch scratch;
  const std::string recording = file_rule("unmatched", "all|exec:log=1");
  const std::string naming = "iolog = cwd + '/named.db';\n" + recording;
  const std::string fallback = scratch.home() + "/.local/state/acarun/audit.db";
  const auto run = [&](const std::string& policy) {
    return scratch.run({program("acarun"), "-p", scratch.policy_file(policy), "true"});
  };

  CHECK(run(all_but("secret")).err.empty());
  scratch.acarun(naming, {"true"});
  CHECK(scratch.events().size() == 1);
  CHECK_FALSE(scratch.exists("named.db"));
  run(naming);
  CHECK(query(scratch.path("named.db"), "SELECT * FROM events").size() == 1);
  CHECK_FALSE(scratch.exists(fallback));
  CHECK_THAT(run(recording).err, has_text("acarun/audit.db"));
  CHECK(query(fallback, "SELECT * FROM events").size() == 1);
}

TEST_CASE("records reach the log while the command runs, and with --log-sync before it goes on") {
  const bool is_synchronous = GENERATE(false, true);
  const Scratch scratch;
  Process running = scratch.start(scratch.confined(all_but("mark", "all|log=1"),
                                                   shell(": > mark; echo marked; read go"),
                                                   is_synchronous ? Words{"--log-sync"} : Words{}));
  running.await_output("marked\n");
  const auto is_recorded = [&] { return !scratch.events("op = 'write'").empty(); };
  CHECK((is_synchronous ? is_recorded() : eventually(is_recorded)));
}

}  // namespace
}  // namespace aca::test
