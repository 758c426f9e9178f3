#include <linux/magic.h>
#include <sys/stat.h>
#include <unistd.h>

#include "records.h"

namespace aca::test {
namespace {

std::string reading(const Scratch& scratch, const std::string& block, const std::string& name) {
  const std::string policy = "acl read " + in_folder(scratch, block) + "\ndeny";
  return scratch.acarun(policy, static_tracee(call("openat", AT_FDCWD, name, O_RDONLY))).out;
}

TEST_CASE("only the named program may read a file") {
  const Scratch scratch;
  scratch.write("secret", "text\n");
  scratch.symlink("secret", "link");
  const std::string trusted = scratch.copy(program("tracee"), "trusted");
  const std::string policy =
      in_folder(scratch, "acl read path=\"~/secret\"\nallow task.exe=\"~/trusted\"\ndeny");
  CHECK(scratch.acarun(policy, {trusted, "cat", "link"}).out == "text\n");
  const Finished other = scratch.acarun(policy, tracee({"cat", "link"}));
  CHECK(other.out == "EPERM\n");
  CHECK_THAT(other.err, has_text("denied read " + scratch.path("secret")));
  CHECK(scratch.acarun(policy, tracee({"cat", "missing"})).out == "ENOENT\n");
}

TEST_CASE("a file of /proc matches in both spellings") {
  const Scratch scratch;
  for (const char* block :
       {R"(path="proc:/self/status")", R"(path="/proc/self/status")", R"(path="\*:/self/\*")",
        "path=@G\ndeny\nstring_group G proc:/self/status\nacl mkfifo"}) {
    CAPTURE(block);
    CHECK(reading(scratch, block, "/proc/self/status") == "EPERM\n");
    CHECK(reading(scratch, block, "/proc/" + word(::getpid()) + "/status") == "OK\n");
  }
  CHECK(reading(scratch, R"(path!="proc:/uptime")", "/proc/uptime") == "OK\n");
  CHECK(reading(scratch, "path.fsmagic=" + word(PROC_SUPER_MAGIC), "/proc/uptime") == "EPERM\n");
}

TEST_CASE("a parent is the file's directory, or the root of a mount itself") {
  const Scratch scratch;
  scratch.write("open/file", "");
  scratch.write("shut/file", "");
  REQUIRE(::chmod(scratch.path("open").c_str(), 01777) == 0);
  CHECK(reading(scratch, "path.parent.perm=sticky", "open/file") == "EPERM\n");
  CHECK(reading(scratch, "path.parent.perm=sticky", "shut/file") == "OK\n");
  CHECK(reading(scratch, "path.parent.ino=path.ino", "/proc") == "EPERM\n");
  CHECK(reading(scratch, "path.parent.ino=path.ino", "shut/.") == "OK\n");
}

TEST_CASE("a loader that is run directly does not hide the arguments", "[host]") {
  const Scratch scratch;
  const std::string loader = scratch.exists("/lib64/ld-linux-x86-64.so.2")
                                 ? "/lib64/ld-linux-x86-64.so.2"
                                 : "/lib/ld-linux-aarch64.so.1";
  const std::string tool = scratch.copy(program("tracee"), "tool");
  const std::string policy = "acl execute path=\"" + tool + "\"\ndeny argv[2]=\"push\"";
  const Words start{loader, "--library-path", "/none", tool, "echo"};
  CHECK(scratch.acarun(policy, start + Words{"pull"}).out == "pull\n");
  CHECK(scratch.acarun(policy, start + Words{"push"}).status == 126);
}

TEST_CASE("reading the clock's state is not setting it") {
  const Scratch scratch;
  const Words command = tracee(call("adjtimex", "buffer:256") + call("adjtimex", 0));
  CHECK(scratch.acarun("acl set_time\ndeny", command).out == scratch.run(command).out);
}

TEST_CASE("mounts are shut where files are restricted, unless a block decides them") {
  const Scratch scratch;
  const Words unmount = tracee(call("umount2", ".", 0x100));
  const std::string reads = "acl read path=\"/none\"\ndeny\n";
  CHECK(scratch.acarun(reads, unmount).out == "EPERM\n");
  CHECK(scratch.acarun(reads + "acl unmount", unmount).out == "EINVAL\n");
  CHECK(scratch.acarun("acl signal\ndeny", unmount).out == "EINVAL\n");

  const Words detached = tracee(call("fsopen", 0, -1));
  CHECK(scratch.acarun("acl mount\ndeny fstype=\"proc\"", detached).out == "ENOSYS\n");
  CHECK(scratch.acarun("acl mount\nallow", detached).out == scratch.run(detached).out);
}

TEST_CASE("a thread that rewrites a link's text gets no denied text through") {
  const Scratch scratch;
  const Words command = tracee({"rewrite-link-text", word(scaled(400))});
  CHECK(scratch.acarun("acl symlink\ndeny target=\"evil\"", command).out == "good\n");
  CHECK(scratch.acarun("acl symlink\ndeny target=\"good\"", command).out == "evil\n");
}

TEST_CASE("an ACA layer and a CaitSith layer must both allow") {
  const Scratch scratch;
  for (const char* name : {"first", "second", "free"}) {
    scratch.write(name, "");
  }
  const std::string caitsith =
      scratch.policy_file(in_folder(scratch, kRecordAll + std::string(R"(acl read path="~/\*"
deny path="~/second")")));
  const auto open = [](const char* name) { return call("openat", AT_FDCWD, name, O_RDONLY); };
  const Finished run =
      scratch.acarun(all_but("first", "!all|log=1"),
                     tracee(open("first") + open("second") + open("free")), {"-p", caitsith});
  CHECK(run.out == "EACCES\nEPERM\nOK\n");
  CHECK(scratch.events("verdict = 'deny'").size() == 2);
  CHECK(scratch.events("detail LIKE '% result=unmatched %'").size() == 2);
}

TEST_CASE("--permissive reports a denial and lets it pass") {
  const Scratch scratch;
  const Finished run = scratch.acarun(
      "acl mkdir\ndeny", tracee(call("mkdirat", AT_FDCWD, "new", 0700)), {"--permissive"});
  CHECK(run.out == "OK\n");
  CHECK_THAT(run.err, has_text("would deny mkdir"));
}

TEST_CASE("a bad line stops the run, with its place and cause") {
  const Scratch scratch;
  const Finished run = scratch.acarun("acl read\r\n  deny pth=\"/a\"\r\n", tracee({"echo", "ran"}));
  CHECK(run.status == 125);
  CHECK(run.out.empty());
  CHECK_THAT(run.err, has_text(":2:8: unknown variable 'pth'; did you mean 'path'?"));
}

}  // namespace
}  // namespace aca::test
