// Everyday tools do the same with and without acarun.

#include "support/invisible.h"

namespace aca::test {
namespace {

constexpr std::string_view kOddTree = R"(
  mkdir -p tree/sub/deep tree/empty
  echo one >tree/file
  echo two >'tree/sub/two words'
  truncate -s 1M tree/sparse
  ln tree/file tree/sub/hard
  ln -s ../file tree/sub/link
  ln -s missing tree/dangling
  mkfifo tree/fifo
  chmod 555 tree/sub/deep
  find tree -exec touch -h -d @1000000 {} +
  list() { (cd "$1" && find . -printf '%p %y %m %n %T@ %l\n' | sort); }
)";

// Each run gets a new folder of the same name.
Words in_new_folder(const std::string& script) {
  return shell("set -e; rm -rf run; mkdir run; cd run\n" + script);
}

TEST_CASE("git commits, merges, packs and clones", "[host]") {
  SKIP_UNLESS(find_tool("git"), "needs git");
  const Scratch scratch;
  scratch.write(scratch.home() + "/.gitconfig", "[user]\nname = Test\nemail = test@localhost\n");
  const std::string out = same_both_ways(scratch, in_new_folder(R"(
    export GIT_AUTHOR_DATE='1000000000 +0000' GIT_COMMITTER_DATE='1000000000 +0000'
    git init -q -b main first; cd first
    mkdir sub; seq 100 >sub/file; ln -s sub/file link; git add .; git commit -qm one
    git checkout -qb side; git mv sub other; git commit -qm two
    git checkout -q main; echo 101 >>sub/file; git commit -qam three
    git merge -q --no-edit side; git gc -q; git fsck
    git clone -q --no-local . ../second; cd ../second
    git log --format='%H %s'; tail -n1 other/file; git status --short
  )"));
  CHECK_THAT(out, has_text("Merge branch 'side'") && has_text("\n101\n"));
  CHECK(was_recorded(scratch, "write", "run/second/other/file"));

  const Words status{"git", "-C", "run/second", "status", "--short", "--ignored"};
  const Finished inside = scratch.acarun(all_but("*/.env"), status);
  CHECK(inside.status == 0);
  CHECK(inside.out + inside.err + scratch.run(status).out == "");
}

TEST_CASE("tar packs and unpacks an odd tree", "[host]") {
  const Scratch scratch;
  const std::string out = same_both_ways(scratch, in_new_folder(std::string(kOddTree) + R"(
    tar --sparse -czf tree.tgz tree
    mkdir out; tar -C out -xpzf tree.tgz; tar -C out -dzf tree.tgz; list out/tree
  )"));
  CHECK_THAT(out, has_text("./sub/hard f 644 2 1000000.0"));
  CHECK(was_recorded(scratch, "write", "run/out/tree/sparse"));
}

TEST_CASE("rsync copies and updates an odd tree", "[host]") {
  SKIP_UNLESS(find_tool("rsync"), "needs rsync");
  const Scratch scratch;
  const std::string out = same_both_ways(scratch, in_new_folder(std::string(kOddTree) + R"(
    rsync -aHS tree/ copy; list copy
    rm tree/dangling; echo more >>tree/file
    rsync -aH --delete tree/ copy; cat copy/sub/hard; ls copy
  )"));
  CHECK_THAT(out, has_text("./sub/link l 777 1 1000000.0") && has_text("one\nmore\n"));
  CHECK(was_recorded(scratch, "read", "run/tree/sub/two words"));
}

TEST_CASE("make builds in parallel with gcc", "[host]") {
  SKIP_UNLESS(find_tool("make") && find_tool("gcc"), "needs make and gcc");
  const Scratch scratch;
  scratch.write("main.c",
                "#include <stdio.h>\nint a(void), b(void);\n"
                "int main(void) { printf(\"%d\\n\", a() * b()); }\n");
  scratch.write("a.c", "int a(void) { return 6; }\n");
  scratch.write("b.c", "int b(void) { return 7; }\n");
  scratch.write("Makefile",
                "VPATH = ..\nCC = gcc\nmain: main.o parts.a\nparts.a: a.o b.o\n\tar rcs $@ $^\n");
  const std::string out =
      same_both_ways(scratch, in_new_folder("make -s -j3 -f ../Makefile; ./main; cksum main"));
  CHECK(out.starts_with("42\n"));
  CHECK(was_recorded(scratch, "read", "b.c"));
  CHECK(was_recorded(scratch, "exec", "run/main"));
}

TEST_CASE("ssh-agent works, and is still judged", "[host]") {
  SKIP_UNLESS(find_tool("ssh-agent"), "needs ssh-agent");
  const Scratch scratch;
  // A copy is not setgid. It would notice its command's end only after ten seconds.
  const std::string agent = scratch.copy(*find_tool("ssh-agent"), "agent");
  const Words command =
      Words{agent, "-a", scratch.path("socket")} + shell("ssh-add -l; kill $SSH_AGENT_PID");
  const Finished finished = scratch.acarun(recording_policy(), command, {"--orphans", "wait"});
  CHECK(finished.out == "The agent has no identities.\n");
  CHECK(finished.status == 0);
  CHECK(was_recorded(scratch, "unlink", "socket"));
  CHECK(scratch.acarun(all_but("*/ssh-add"), command).out == "");
}

}  // namespace
}  // namespace aca::test
