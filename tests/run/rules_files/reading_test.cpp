#include <linux/openat2.h>

#include "support/harness.h"

namespace aca::test {
namespace {

const std::string kNoSecrets = all_but("*/*.secret");

// Two files that differ only in whether the pattern matches them.
struct TwoFiles : Scratch {
  TwoFiles() {
    for (const std::string name : {"a.secret", "a.public"}) {
      write("folder/" + name, "content");
      symlink("folder/" + name, "link-to-" + name + ".txt");
    }
    make_directory("folder/below");
    symlink("folder/below", "shortcut");
  }
};

TEST_CASE("a file denied by pattern cannot be read by any program or by any path") {
  const TwoFiles scratch;
  const std::string script =
      GENERATE("cat folder/$0", "busybox cat folder/$0", "tracee-static cat folder/$0",
               "tracee-static-pie cat folder/$0", "cat < folder/$0", "cat $PWD/folder/$0",
               "cat link-to-$0.txt", "ln -sf folder/$0 new; cat new", "cat folder/below/../$0",
               "cat shortcut/../$0", "cat .//folder/./$0", "cat /../..$PWD/folder/$0",
               "cd folder/below; cat ../$0", "cat /proc/self/root$PWD/folder/$0",
               "cat /proc/self/cwd/folder/$0", "cat /proc/thread-self/cwd/folder/$0",
               "cat /proc/$$/root$PWD/folder/$0", "cat /dev/fd/5/$0 5< folder",
               "tracee in-thread cat folder/$0", "tracee in-fork cat folder/$0",
               "tracee in-vfork cat folder/$0", "tracee in-thread exec /bin/cat folder/$0");
  const Words lane = GENERATE(Words{}, Words{"--no-accel"});
  CAPTURE(script, lane);
  CHECK(scratch.acarun(kNoSecrets, shell(script) + Words{"a.public"}, lane).out == "content");
  const Finished denied = scratch.acarun(kNoSecrets, shell(script) + Words{"a.secret"}, lane);
  CHECK_THAT(denied.out, !has_text("content"));
  CHECK_THAT(denied.err, has_text(scratch.path("folder/a.secret")));
  CHECK(denied.status > 0);
}

TEST_CASE("nor by a raw call, from a directory descriptor or a handle") {
  const TwoFiles scratch;
  const auto opens = [&](const std::string& name) {
    const std::string in_root = "words:0,0," + word(RESOLVE_IN_ROOT);
    const Words calls = call("dup3", "path:folder/" + name, 9, 0) +
                        call("openat", AT_FDCWD, "/proc/self/fd/9", O_RDONLY) +
                        call("openat", "path:folder", name, O_RDONLY) +
                        call("openat", "path:folder/below", "../" + name, O_RDONLY) +
                        call("openat", -1, scratch.path("folder/" + name), O_RDONLY) +
                        call("openat", AT_FDCWD, "folder/" + name, 1L << 32) +
                        call("openat2", "path:folder", "/../" + name, in_root, 24);
    return scratch.acarun(kNoSecrets, static_tracee(calls)).out;
  };
  CHECK(opens("a.public") == "OK\nOK\nOK\nOK\nOK\nOK\nOK\n");
  CHECK(opens("a.secret") == "OK\nEACCES\nEACCES\nEACCES\nEACCES\nEACCES\nEACCES\n");
}

TEST_CASE("nor from inside a chroot", "[root]") {
  const Words calls = call("chroot", "folder") +
                      call("openat", AT_FDCWD, "/../a.public", O_RDONLY) +
                      call("openat", AT_FDCWD, "/../a.secret", O_RDONLY);
  CHECK(TwoFiles().acarun(all_but("folder/a.secret"), tracee(calls)).out == "OK\nOK\nEACCES\n");
}

TEST_CASE("nor when it is created after the start") {
  const Scratch scratch;
  Process reader = scratch.start(scratch.confined(
      kNoSecrets, shell("echo ready; read go; tracee cat new/a.secret; tracee cat new/a.public")));
  reader.await_output("ready\n");
  scratch.write("new/a.secret", "content");
  scratch.write("new/a.public", "content");
  CHECK(reader.wait().out == "ready\nEACCES\ncontent");
}

TEST_CASE("a name may hold any bytes") {
  const Scratch scratch;
  const std::string stem = GENERATE("line\nbreak", "\xff\xfe", "x (deleted)", "caf\xc3\xa9");
  for (const std::string ending : {".secret", ".public"}) {
    scratch.write(stem + "/" + stem + ending, "content");
  }
  const auto read = [&](const std::string& name) {
    return scratch.run(scratch.confined(kNoSecrets, tracee({"cat", name})), {.directory = stem})
        .out;
  };
  CHECK(read(stem + ".public") == "content");
  CHECK(read(stem + ".secret") == "EACCES\n");
}

TEST_CASE("a link's own name can be refused") {
  const Scratch scratch;
  scratch.write("target", "content");
  scratch.symlink("target", "a.secret");
  CHECK(scratch.acarun(kNoSecrets, tracee({"cat", "a.secret"})).out == "EACCES\n");
  CHECK(scratch.acarun(all_but("*/a.secret", "write"), tracee({"cat", "a.secret"})).out ==
        "content");
}

TEST_CASE("a denied file can be looked at, and a missing or existing name is no denial") {
  const TwoFiles scratch;
  const std::string file = "folder/a.secret";
  const Words calls =
      call("newfstatat", AT_FDCWD, file, "buffer:256", 0) + call("openat", AT_FDCWD, file, O_PATH) +
      call("openat", AT_FDCWD, "b.secret", O_RDWR) +
      call("openat", AT_FDCWD, "missing/b.secret", O_CREAT, 0600) +
      call("unlinkat", AT_FDCWD, "b.secret", 0) + call("fchmodat", AT_FDCWD, "b.secret", 0600) +
      call("renameat", AT_FDCWD, "b.secret", AT_FDCWD, "c") + call("execve", "b.secret", 0, 0) +
      call("openat", AT_FDCWD, file, O_CREAT | O_EXCL | O_WRONLY, 0600) +
      call("mkdirat", AT_FDCWD, file, 0700) + call("mknodat", AT_FDCWD, file, S_IFIFO | 0600, 0) +
      call("symlinkat", "x", AT_FDCWD, file) +
      call("linkat", AT_FDCWD, "folder/a.public", AT_FDCWD, file, 0);
  const Finished finished = scratch.acarun(kNoSecrets, tracee(calls), {"--fail-on-deny"});
  CHECK(finished.out ==
        "OK\nOK\nENOENT\nENOENT\nENOENT\nENOENT\nENOENT\nENOENT\n"
        "EEXIST\nEEXIST\nEEXIST\nEEXIST\nEEXIST\n");
  CHECK(finished.status == 0);
  CHECK(finished.err.empty());
}

TEST_CASE("a missing name is denied to a call that would create it, also through a link") {
  const Scratch scratch;
  scratch.symlink("b.secret", "dangling");
  const Words calls = call("openat", AT_FDCWD, "b.secret", O_CREAT, 0600) +
                      call("openat", AT_FDCWD, "dangling", O_CREAT | O_WRONLY, 0600);
  CHECK(scratch.acarun(kNoSecrets, tracee(calls)).out == "EACCES\nEACCES\n");
  CHECK_FALSE(scratch.exists("b.secret"));
  CHECK(scratch.acarun(all_but("other"), tracee(calls)).out == "OK\nOK\n");
}

TEST_CASE("a task may reopen its own descriptor, in no wider mode") {
  const TwoFiles scratch;
  const auto reopen = [&](const std::string& redirection) {
    const Words calls = call("openat", AT_FDCWD, "/dev/fd/5", O_RDONLY) +
                        call("openat", AT_FDCWD, "/proc/self/fd/5", O_WRONLY) +
                        call("openat", AT_FDCWD, "/proc/thread-self/fd/5", O_RDWR);
    return scratch
        .run(shell(R"(exec "$0" "$@" 5)" + redirection) +
             scratch.confined(kNoSecrets, tracee(calls)))
        .out;
  };
  CHECK(reopen("< folder/a.secret") == "OK\nEACCES\nEACCES\n");
  CHECK(reopen(">> folder/a.secret") == "EACCES\nOK\nEACCES\n");
  CHECK(reopen("<> folder/a.secret") == "OK\nOK\nOK\n");
  CHECK(reopen("< folder/a.public") == "OK\nOK\nOK\n");
}

TEST_CASE("another process's descriptor is judged by its file's name") {
  const TwoFiles scratch;
  const Words command = shell("tracee cat /proc/$$/fd/5; tracee cat /proc/$$/fd/6; :");
  CHECK(scratch
            .run(shell(R"(exec "$0" "$@" 5< folder/a.secret 6< folder/a.public)") +
                 scratch.confined(kNoSecrets, command))
            .out == "EACCES\ncontent");
}

TEST_CASE("pipes and memfds are free, and a deleted file keeps its last name") {
  const Scratch scratch;
  scratch.write("gone", "");
  const Words calls = call("memfd_create", "name", 0) + call("dup3", "@0", 8, 0) +
                      call("dup3", "path:gone", 9, 0) + call("unlinkat", AT_FDCWD, "gone", 0) +
                      call("openat", AT_FDCWD, "/dev/stdout", O_RDWR) +
                      call("openat", AT_FDCWD, "/dev/fd/8", O_RDWR) + call("ftruncate", 8, 1) +
                      call("openat", AT_FDCWD, "/dev/fd/9", O_RDONLY) +
                      call("openat", AT_FDCWD, "/dev/fd/9", O_WRONLY);
  const std::string policy =
      file_rule("gone", "unlink|write") + file_rule("unmatched", "execstatic");
  CHECK(scratch.acarun(policy, static_tracee(calls)).out ==
        "OK\nOK\nOK\nOK\nOK\nOK\nOK\nEACCES\nOK\n");
}

TEST_CASE("/proc/self in a rule is each caller's own") {
  const std::string policy = file_rule("/proc/self/", "read") + all_but("/proc/");
  CHECK(Scratch()
            .acarun(policy, shell("tracee cat /proc/self/comm; tracee cat /proc/$$/comm; :"))
            .out == "tracee\nEACCES\n");
}

}  // namespace
}  // namespace aca::test
