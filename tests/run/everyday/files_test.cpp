// Descriptors, odd names and newer calls.

#include "aca/base/files.h"

#include <linux/openat2.h>
#include <sys/stat.h>

#include <climits>
#include <cstdio>

#include "aca/base/bytes.h"
#include "support/invisible.h"

namespace aca::test {
namespace {

TEST_CASE("process substitution works from outside and from inside") {
  const Scratch scratch;
  const Words outside{"bash", "-c", "\"$@\" <(seq 2) <(seq 2)", "bash"};
  CHECK(scratch.run(outside + scratch.confined(recording_policy(), {"paste"})).out ==
        "1\t1\n2\t2\n");
  CHECK(same_both_ways(scratch, {"bash", "-c", "paste <(seq 2) <(seq 2)"}) == "1\t1\n2\t2\n");
}

TEST_CASE("the standard streams can be reopened on pipes and files") {
  const Scratch scratch;
  scratch.write("in", "text\n");
  const std::string around = GENERATE("cat in | \"$@\" | cat", "\"$@\" <in >out; cat out",
                                      "cp in gone; exec <gone; rm gone; \"$@\" | cat");
  CAPTURE(around);
  const Words copy = scratch.confined(recording_policy(), shell("cat /dev/stdin >/dev/stdout"));
  const Finished finished = scratch.run(shell(around) + Words{"sh"} + copy);
  CHECK(finished.out == "text\n");
  CHECK(finished.err == "");
}

TEST_CASE("/proc/self is the caller") {
  const Scratch scratch;
  CHECK(same_both_ways(scratch, shell("cat /proc/self/comm; cat /proc/thread-self/comm; true")) ==
        "cat\ncat\n");
  same_both_ways(scratch, shell("ls /proc/self/fd /proc/self/cwd/; head -n1 /proc/mounts; "
                                "env -u ACARUN_POLICY cat /proc/self/environ /proc/self/cmdline"));
}

TEST_CASE("two processes meet on a FIFO while a third renames") {
  const Scratch scratch;
  // The renames change a name that the waiting open has walked through.
  const std::string first = GENERATE("cat d/fifo >out", "echo text >d/fifo");
  const std::string second = first.starts_with("cat") ? "echo text >d/fifo" : "cat d/fifo >out";
  const Finished finished = scratch.acarun(
      recording_policy(),
      shell("set -e; mkdir -p d other/d; mkfifo d/fifo; " + first +
            " & for i in 1 2 3 4 5; do mv other/d other/fifo; mv other/fifo other/d; done; " +
            second + "; wait"));
  CHECK(finished.status == 0);
  CHECK(finished.err == "");
  CHECK(scratch.read("out") == "text\n");
}

TEST_CASE("newer calls work, and are judged", "[seen-reads]") {
  const std::string how = "words:0,0," + word(RESOLVE_BENEATH | RESOLVE_NO_SYMLINKS);
  const Words command = GENERATE_COPY(
      call("openat2", "path:d", "file", how, sizeof(open_how)),
      call("openat", AT_FDCWD, "d", O_TMPFILE | O_WRONLY, 0600),
      call("renameat2", "path:d", "file", "path:d", "program", RENAME_EXCHANGE),
      call("fchmodat2", "path:d/file", "", 0600, AT_EMPTY_PATH),
      call("execveat", "path:d/program", "", "words:program,echo,OK,0", 0, AT_EMPTY_PATH),
      call("execveat", "path:d", "program", "words:program,echo,OK,0", 0, 0));
  CAPTURE(command);
  const Scratch scratch;
  scratch.write("d/file", "");
  scratch.copy(program("tracee"), "d/program");
  const std::string native = scratch.run(tracee(command)).out;
  // Linux 6.6 has added fchmodat2.
  CHECK((native == "OK\n" || (native == "ENOSYS\n" && command[1] == "fchmodat2")));
  CHECK(scratch.acarun(recording_policy(), tracee(command)).out == native);
  CHECK(!scratch.events("call = '" + command[1] + "' AND path LIKE '%/work/d/%'").empty());
  CHECK(scratch.acarun(all_but("d/"), tracee(command)).out == "EACCES\n");
}

TEST_CASE("an O_PATH descriptor is free, and reopening it is judged") {
  const Scratch scratch;
  scratch.write("file", "");
  const Words command = tracee(call("openat", AT_FDCWD, "file", O_PATH) +
                               call("openat", AT_FDCWD, "/proc/self/fd/3", O_RDONLY));
  CHECK(same_both_ways(scratch, command) == "OK\nOK\n");
  CHECK(scratch.acarun(all_but("file"), command).out == "OK\nEACCES\n");
}

TEST_CASE("a rule on /bin holds for /usr/bin, and the other way round") {
  SKIP_UNLESS(read_link_at(AT_FDCWD, "/bin"), "/usr is not merged");
  const Scratch scratch;
  const std::string denied = GENERATE("/bin/id", "/usr/bin/id");
  for (const char* run : {"/bin/id", "/usr/bin/id"}) {
    CHECK(scratch.acarun(all_but(denied), {run}).status == 126);
    CHECK(scratch.acarun(silent_policy(), {run}).status == 0);
  }
}

TEST_CASE("links and renames cross directories") {
  const Scratch scratch;
  scratch.write("a/f", "text");
  scratch.make_directory("b");
  const std::string policy =
      GENERATE(recording_policy(), file_rule("a/", "all") + file_rule("b/", "all") +
                                       file_rule("unmatched", "read|exec"));
  const Words command = call("linkat", AT_FDCWD, "a/f", AT_FDCWD, "b/g", 0) +
                        call("renameat", AT_FDCWD, "a/f", AT_FDCWD, "b/h");
  CHECK(scratch.acarun(policy, tracee(command)).out == "OK\nOK\n");
  CHECK(stat_at(AT_FDCWD, scratch.path("b/g"))->links == 2);
}

TEST_CASE("odd names work, and are recorded exactly") {
  const Scratch scratch;
  const Words names{
      "two words", "two\nlines",  "\xff\xfe", "back\\slash", "back\\x41",
      "'\";--",    "x (deleted)", "\x1b[2J",  "caf\xc3\xa9", std::string(NAME_MAX, 'n')};
  const Finished finished = scratch.acarun(
      recording_policy(), shell("for name; do echo text >\"$name\"; done") + Words{"sh"} + names);
  REQUIRE(finished.status == 0);
  const std::vector<Row> rows = scratch.events("op = 'write'");
  REQUIRE(rows.size() == names.size());
  for (std::size_t index = 0; index < names.size(); ++index) {
    CHECK(scratch.read(names[index]) == "text\n");
    CHECK(unescape(rows[index].at("path")) == scratch.path(names[index]));
  }
}

TEST_CASE("a denial leaves nothing in the workspace") {
  const Scratch scratch;
  scratch.write("source", "");
  CHECK(scratch.acarun(all_but("*/.env"), shell("cat .env; echo >.env || exit 5")).status != 0);
  CHECK(*list_directory(AT_FDCWD, scratch.path()) == Words{"source"});
}

}  // namespace
}  // namespace aca::test
