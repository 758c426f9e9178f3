// Every mount here is made in a namespace of the tracee's own.

#include <sched.h>
#include <sys/mount.h>

#include "support/harness.h"

namespace aca::test {
namespace {

TEST_CASE("a rule that refuses mount holds even where no file is restricted") {
  const Scratch scratch;
  scratch.make_directory("place");
  const Words command = tracee(call("mount", "none", "place", "no-such-file-system", 0, 0));
  CHECK(scratch.acarun(all_but("place", "all|!mount"), command).out == "EACCES\n");
  CHECK(scratch.acarun(all_but("place", "all"), command).out == scratch.run(command).out);
}

TEST_CASE("a mount gives a file no second name, unless a rule grants it") {
  const Scratch scratch;
  scratch.write("closed/file", "");
  scratch.make_directory("view");
  const Words command =
      tracee(Words{"unshared"} + call("mount", "closed", "view", 0, long{MS_BIND}, 0) +
             call("openat", AT_FDCWD, "view/file", O_RDONLY));
  SKIP_UNLESS(scratch.run(command).out == "OK\nOK\n", "user namespaces are not available");
  CHECK(scratch.acarun(all_but("closed/"), command).out == "EACCES\nENOENT\n");
  CHECK(scratch.acarun(file_rule("view", "all|mount") + all_but("closed/"), command).out ==
        "OK\nOK\n");
  CHECK(scratch.acarun(all_but("*/none", "all|log=1"), command).out == "OK\nOK\n");
}

TEST_CASE("a mount can neither uncover a process's memory nor the log") {
  const Scratch scratch;
  scratch.write("view", "");
  scratch.make_directory("folder");
  const Words memory =
      tracee(Words{"unshared"} + call("mount", "/proc/self/mem", "view", 0, long{MS_BIND}, 0) +
             call("openat", AT_FDCWD, "view", O_RDWR));
  SKIP_UNLESS(scratch.run(memory).out == "OK\nOK\n", "user namespaces are not available");
  CHECK(scratch.acarun(all_but("*/none", "all|log=1"), memory).out == "OK\nEACCES\n");
  const Words log = tracee(Words{"unshared"} + call("mount", "..", "folder", 0, long{MS_BIND}, 0) +
                           call("truncate", "folder/audit.db", 0) +
                           call("unlinkat", AT_FDCWD, "folder/audit.db-wal", 0));
  CHECK(scratch.acarun(all_but("*/none", "all|log=1"), log, {"--log-sync"}).out ==
        "OK\nEACCES\nEACCES\n");
}

// When its namespace ends a mount comes loose, and the kernel names its files from there.
TEST_CASE("a mount that has outlived its namespace gives a file no second name") {
  const Words opening = call("openat", AT_FDCWD, "/proc", O_PATH) +
                        call("openat", AT_FDCWD, "/proc/version", O_PATH) +
                        call("dup3", "@1", 9, 0);
  const Words reading =
      call("openat", "@0", "version", O_RDONLY) + call("openat", AT_FDCWD, "/dev/fd/9", O_RDONLY);
  const Words living = tracee(Words{"unshared"} + opening + reading);
  const Words ended = tracee(Words{"unshared"} + opening + call("unshare", CLONE_NEWNS) + reading);
  const Scratch scratch;
  SKIP_UNLESS(scratch.run(ended).out == "OK\nOK\nOK\nOK\nOK\nOK\n",
              "user namespaces are not available");
  CHECK(scratch.acarun(all_but("/proc/version"), ended).out == "OK\nOK\nOK\nOK\nEACCES\nEACCES\n");
  CHECK(scratch.acarun(all_but("/proc/other"), living).out == "OK\nOK\nOK\nOK\nOK\n");
}

TEST_CASE("nor does a mount in the namespace of a process outside") {
  const Scratch scratch;
  scratch.write("closed/file", "");
  scratch.make_directory("view");
  SKIP_UNLESS(scratch.run(tracee({"unshared", "echo"})).status == 0,
              "user namespaces are not available");
  Process outsider = scratch.start(tracee(Words{"unshared"} +
                                          call("mount", "closed", "view", 0, long{MS_BIND}, 0) +
                                          call("read", 0, "buffer:1", 1)));
  REQUIRE(outsider.await_output("\n") == "OK\n");
  const std::string view = "/proc/" + word(outsider.pid()) + "/cwd/view";
  const Words command = tracee(call("openat", AT_FDCWD, view + "/file", O_RDONLY) +
                               call("openat", "path:" + view, "file", O_RDONLY));
  CHECK(scratch.run(command).out == "OK\nOK\n");
  CHECK(scratch.acarun(all_but("closed/"), command).out == "EACCES\nEACCES\n");
}

}  // namespace
}  // namespace aca::test
