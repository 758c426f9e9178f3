#include <sys/socket.h>
#include <sys/un.h>

#include <map>

#include "support/harness.h"

namespace aca::test {
namespace {

// One act on the folder "t" for each word, which needs no other.
std::map<std::string, Words> act_by_word() {
  return {
      {"read", call("openat", AT_FDCWD, "t/file", O_RDONLY)},
      {"write", call("openat", AT_FDCWD, "t/file", O_WRONLY)},
      {"unlink", call("unlinkat", AT_FDCWD, "t/spare", 0)},
      {"mknod", call("mknodat", AT_FDCWD, "t/fifo", S_IFIFO | 0600, 0)},
      {"link", call("symlinkat", "file", AT_FDCWD, "t/link")},
      {"chmod", call("fchmodat", AT_FDCWD, "t/file", 01600)},
      {"chmodpriv", call("fchmodat", AT_FDCWD, "t/plain", 04644)},
      {"chown", call("fchownat", AT_FDCWD, "t/file", -1, -1, 0)},
  };
}

struct Tree : Scratch {
  Tree() {
    for (const char* name : {"t/file", "t/spare", "t/plain", "outside"}) {
      write(name, "");
    }
  }

  std::string results(const std::string& permissions, const Words& calls) const {
    return acarun(all_but("t/", permissions), static_tracee(calls)).out;
  }
};

TEST_CASE("each permission word allows its own act and no other, and ! takes just that away") {
  Words calls;
  for (const auto& [name, act] : act_by_word()) {
    calls = calls + act;
  }
  for (const auto& [permission, unused] : act_by_word()) {
    CAPTURE(permission);
    std::string alone;
    std::string without;
    for (const auto& [name, act] : act_by_word()) {
      alone += name == permission ? "OK\n" : "EACCES\n";
      without += name == permission ? "EACCES\n" : "OK\n";
    }
    CHECK(Tree().results(permission, calls) == alone);
    CHECK(Tree().results("all|!" + permission, calls) == without);
  }
}

TEST_CASE("binding or connecting to a Unix socket's file needs write") {
  const Words binding = call("socket", AF_UNIX, int{SOCK_DGRAM}, 0) +
                        call("bind", "@0", "unix:t/socket", sizeof(sockaddr_un));
  const Words connecting = call("socket", AF_UNIX, int{SOCK_DGRAM}, 0) +
                           call("connect", "@0", "unix:t/socket", sizeof(sockaddr_un));
  const Tree scratch;
  CHECK(scratch.results("all|!write", binding) == "OK\nEACCES\n");
  CHECK(scratch.results("write", binding + call("connect", "@0", "unix:t/socket",
                                                sizeof(sockaddr_un))) == "OK\nOK\nOK\n");
  CHECK(scratch.results("all|!write", connecting) == "OK\nEACCES\n");
}

TEST_CASE("opening for both needs both") {
  const Words open = call("openat", AT_FDCWD, "t/file", GENERATE(O_RDWR, O_ACCMODE));
  CHECK(Tree().results("read", open) == "EACCES\n");
  CHECK(Tree().results("write", open) == "EACCES\n");
  CHECK(Tree().results("read|write", open) == "OK\n");
}

TEST_CASE("creating a file with setuid or setgid needs chmodpriv") {
  const int mode = GENERATE(04644, 02654);
  const Words calls = call("openat", AT_FDCWD, "t/new", O_CREAT | O_WRONLY, mode) +
                      call("openat", AT_FDCWD, "t", O_TMPFILE | O_WRONLY, mode) +
                      call("mknodat", AT_FDCWD, "t/node", S_IFREG | mode, 0);
  CHECK(Tree().results("all|!chmodpriv", calls) == "EACCES\nEACCES\nEACCES\n");
  CHECK(Tree().results("write|chmodpriv", calls) == "OK\nOK\nOK\n");
}

TEST_CASE("a rename needs unlink on the old name and on what it replaces, and write on the new") {
  const Words out = call("renameat", AT_FDCWD, "t/file", AT_FDCWD, "new");
  const Words in = call("renameat", AT_FDCWD, "outside", AT_FDCWD, "t/new");
  const Words over = call("renameat", AT_FDCWD, "outside", AT_FDCWD, "t/spare");
  CHECK(Tree().results("all|!unlink", out + over + in) == "EACCES\nEACCES\nOK\n");
  CHECK(Tree().results("all|!write", in + over + out) == "EACCES\nEACCES\nOK\n");
  CHECK(Tree().results("write|unlink", over) == "OK\n");
}

TEST_CASE("a hard link needs link on both names") {
  const Words calls = call("linkat", AT_FDCWD, "t/file", AT_FDCWD, "new", 0) +
                      call("linkat", AT_FDCWD, "outside", AT_FDCWD, "t/new", 0);
  CHECK(Tree().results("all|!link", calls) == "EACCES\nEACCES\n");
  CHECK(Tree().results("read|write|link", calls) == "OK\nOK\n");
}

TEST_CASE("owner limits a rule to the caller's own files and those that it creates") {
  const Scratch scratch;
  const bool is_root = ::geteuid() == 0;
  const std::string own = scratch.write("own", "");
  const std::string foreign = is_root ? scratch.write("foreign", "") : "/etc/passwd";
  REQUIRE((!is_root || ::chown(foreign.c_str(), kOrdinaryUser, kOrdinaryUser) == 0));
  const Words command = static_tracee(call("openat", AT_FDCWD, own, O_RDONLY) +
                                      call("openat", AT_FDCWD, "new", O_CREAT | O_WRONLY, 0600) +
                                      call("openat", AT_FDCWD, foreign, O_RDONLY));
  const std::string may_start = file_rule("*/tracee-static", "execstatic");
  CHECK(scratch.acarun(may_start + file_rule("unmatched", "all|owner"), command).out ==
        "OK\nOK\nEACCES\n");
  CHECK(scratch.acarun(may_start + file_rule("unmatched", "all"), command).out == "OK\nOK\nOK\n");
}

TEST_CASE("the first rule to match decides alone, and what none matches is denied") {
  const Tree scratch;
  const Words command = static_tracee(call("openat", AT_FDCWD, "t/file", O_WRONLY) +
                                      call("openat", AT_FDCWD, "t/spare", O_WRONLY) +
                                      call("openat", AT_FDCWD, "outside", O_RDONLY));
  const std::string policy = file_rule("*/tracee-static", "execstatic") +
                             file_rule("t/file", "read") + file_rule("t/", "all");
  CHECK(scratch.acarun(policy, command).out == "EACCES\nOK\nEACCES\n");
  CHECK(scratch.acarun(file_rule("unmatched", "read") + policy, command).out == "EACCES\nOK\nOK\n");
}

TEST_CASE("a spec that ends in /* leaves the directory itself listable") {
  const Tree scratch;
  CHECK(scratch.acarun(all_but("t/*"), {"ls", "t"}).out == "file\nplain\nspare\n");
  CHECK(scratch.acarun(all_but("t/"), {"ls", "t"}).out.empty());
}

TEST_CASE("an ancestor of an allowed tree can be entered, though not listed") {
  const Scratch scratch;
  scratch.make_directory("above/allowed");
  scratch.make_directory("above/beside");
  const std::string policy = file_rule("above/allowed/", "all") + all_but("above/", "exec");
  const Words calls =
      call("chdir", "above") + call("openat", AT_FDCWD, ".", O_RDONLY) + call("chdir", "beside");
  CHECK(scratch.acarun(policy, tracee(calls)).out == "OK\nEACCES\nEACCES\n");
  CHECK(scratch.acarun(policy, {"mkdir", "-p", scratch.path("above/allowed/a/b")}).status == 0);
  CHECK(scratch.exists("above/allowed/a/b"));
}

}  // namespace
}  // namespace aca::test
