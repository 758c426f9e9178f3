#include <linux/fs.h>
#include <sys/socket.h>
#include <sys/un.h>

#include "acls.h"

namespace aca::test {
namespace {

constexpr const char* kOpen = "u::rwx,g::rwx,o::rwx";

// For the owner of the test's files, and nothing for anyone else.
std::string only(const std::string& rights) {
  return "u::" + rights + ",g::-,o::-";
}

// The result of the last call.
std::string outcome(const std::string& policy, const Words& calls) {
  const Scratch scratch;
  for (const char* name : {"top/box/file", "top/box/sub/deep", "free/file"}) {
    scratch.write(name, "text");
  }
  scratch.symlink("top/box/file", "to-file");
  scratch.symlink("../../free", "top/box/to-free");
  if (policy.find("program") != std::string::npos) {
    scratch.copy(program("tracee"), "top/box/program");
  }
  scratch.write("script", "#!" + scratch.path("top/box/program") + " echo\n", 0755);
  const Finished finished = scratch.acarun(policy, tracee(calls));
  const std::string lines = '\n' + finished.out.substr(0, finished.out.size() - 1);
  return lines.substr(lines.rfind('\n') + 1);
}

void check_needs(const std::string& spec, const std::string& too_little, const Words& calls,
                 const std::string& error = "EACCES") {
  CAPTURE(calls, too_little);
  CHECK(outcome(acl_rule(spec, only(too_little)), calls) == error);
  CHECK(outcome(acl_rule(spec, only("rwx")), calls) == "OK");
}

Words renaming(const std::string& from, const std::string& to, int flags = 0) {
  return call("renameat2", AT_FDCWD, from, AT_FDCWD, to, flags);
}

Words hard_linking(const std::string& from, const std::string& to, int flags = 0) {
  return call("linkat", AT_FDCWD, from, AT_FDCWD, to, flags);
}

Words holding(const std::string& name) {
  return call("dup3", "path:" + name, 9, 0);
}

TEST_CASE("the mask keeps a named user from writing, until it has w") {
  const Scratch scratch;
  // Root can give a file away. Anyone else has /dev/null, which is root's.
  const std::string file = ::getuid() == 0 ? scratch.write("report", "", 0666) : "/dev/null";
  REQUIRE((::getuid() != 0 || ::chown(file.c_str(), 5001, 6001) == 0));
  const std::string me = word(::getuid());
  const auto under_mask = [&](const std::string& mask) {
    return acl_rule(file, "user::rw-,user:" + me + ":rw-,group::r--,mask:" + mask + ",other:---");
  };
  const Words calls = tracee(opening(file) + opening(file, O_WRONLY));
  const std::string reason = "ACL entry user:" + me + ":rw- #effective:r-- lacks w";

  const Finished masked = scratch.acarun(under_mask("r--"), calls);
  CHECK(masked.out == "OK\nEACCES\n");
  CHECK_THAT(masked.err, has_text("denied write " + file) && has_text(reason));
  CHECK(scratch.acarun(under_mask("r--"), calls, {"--no-accel"}).out == "OK\nEACCES\n");
  CHECK(scratch.acarun(under_mask("rw-"), calls).out == "OK\nOK\n");

  const Finished explained =
      scratch.run({program("acapolicy"), "explain", "-r", under_mask("r--"), "write", file});
  CHECK(explained.status == 1);
  CHECK_THAT(explained.out, has_text(reason));
}

TEST_CASE("every way to a file's content answers to its ACL") {
  const std::string file = "top/box/file";
  check_needs(file, "wx", opening("to-file"));
  check_needs(file, "wx", holding(file) + opening("/proc/self/fd/9"));
  check_needs(file, "wx", call("fchmodat", AT_FDCWD, file, 0777) + opening(file));
  check_needs(file, "rx", opening(file, O_WRONLY | O_APPEND));
  check_needs(file, "rx", opening(file, O_RDONLY | O_TRUNC));
  check_needs(file, "rx", call("truncate", file, 0));
  check_needs(file, "rx", opening(file) + call("dup3", "@0", 9, 0) + opening("/dev/fd/9", O_RDWR));
  check_needs(file, "rx", call("setxattr", file, "user.note", "x", 1, 0));
}

TEST_CASE("the open that creates a file gets what it asks for") {
  const Words creating = opening("new", O_RDWR | O_CREAT);
  CHECK(outcome(acl_rule("new", only("-")), creating + call("ftruncate", "@0", 9)) == "OK");
  CHECK(outcome(acl_rule("new", only("-")), creating + creating) == "EACCES");
}

TEST_CASE("a program needs x, however it is started") {
  const Words running =
      GENERATE(call("execve", "top/box/program", "words:name,echo,OK,0", "words:0"),
               holding("top/box/program") +
                   call("execveat", 9, "text:", "words:name,echo,OK,0", "words:0", AT_EMPTY_PATH));
  check_needs("top/box/program", "rw", running);

  const std::string policy = acl_rule("top/box/program", only("rw"));
  const Words by_script = call("execve", "script", "words:name,0", "words:0");
  CHECK(outcome(policy, by_script) == "EACCES");
  CHECK(outcome(acl_rule("top/box/program", only("x")), by_script) == "script");
  const Words by_loader =
      call("execve", system_loader(), "words:name,top/box/program,echo,OK,0", "words:0");
  CHECK(outcome(policy, by_loader) != "OK");
  CHECK(outcome(acl_rule("top/box/program", only("rx")), by_loader) == "OK");
}

TEST_CASE("a Unix socket needs w") {
  const Words serving = call("socket", +AF_UNIX, +SOCK_DGRAM, 0) +
                        call("bind", "@0", "unix:free/socket", sizeof(sockaddr_un));
  check_needs("free", "rx", serving);
  check_needs("free/socket", "rx",
              serving + call("connect", "@0", "unix:free/socket", sizeof(sockaddr_un)));
  check_needs("free/socket", "rx",
              serving + call("sendto", "@0", "x", 1, 0, "unix:free/socket", sizeof(sockaddr_un)));
}

TEST_CASE("a directory without x closes all that is beneath it or reached through it") {
  check_needs("top/box", "rw", opening("to-file"));
  check_needs("top", "rw", opening("top/box/to-free/file"));
  check_needs("top", "rw", opening("top/box/to-free", O_WRONLY | O_TMPFILE));
  check_needs("top/box", "rw", call("openat", "path:top/box/sub", "deep", O_RDONLY));
  check_needs("top/box", "rw", holding("top/box/file") + opening("/proc/self/fd/9"));
  check_needs("top/box", "rw", call("fchdir", "path:top/box/sub"));
  check_needs("top/box", "rw", call("fchmodat", AT_FDCWD, "top/box/file", 0600));
  check_needs("top/box", "rw", hard_linking("top/box/file", "new"));
  check_needs("top/box", "rw", renaming("top/box/sub/deep", "new"));
}

TEST_CASE("a descriptor from outside gives no more of a closed directory's file than it has") {
  const Scratch scratch;
  scratch.write("box/file", "text");
  const Words calls = opening("/proc/self/fd/9", O_WRONLY | O_APPEND) + opening("/proc/self/fd/9") +
                      hard_linking("/proc/self/fd/9", "new", AT_SYMLINK_FOLLOW);
  const auto under = [&](const std::string& rights) {
    return scratch
        .run(shell(R"(exec "$@" 9>>box/file)") + Words{"sh"} +
             scratch.confined(acl_rule("box", only(rights)), tracee(calls)))
        .out;
  };
  CHECK(under("rw") == "OK\nEACCES\nEACCES\n");
  CHECK(under("rwx") == "OK\nOK\nOK\n");
}

TEST_CASE("a directory's ACL holds deeper than PATH_MAX") {
  const std::string name(250, 'n');
  Words descending;
  for (int depth = 0; depth < 18; ++depth) {
    descending = descending + call("mkdirat", AT_FDCWD, name, 0700) + call("chdir", name);
  }
  check_needs("*/last", "rx",
              descending + call("mkdirat", AT_FDCWD, "last", 0700) +
                  call("mkdirat", AT_FDCWD, "last/new", 0700));
}

TEST_CASE("names need wx on their directory") {
  check_needs("top/box", "rx", opening("top/box/new", O_WRONLY | O_CREAT));
  check_needs("top/box", "rx", opening("top/box", O_WRONLY | O_TMPFILE));
  check_needs("top/box", "rx", call("symlinkat", "file", AT_FDCWD, "top/box/new"));
  check_needs("top/box", "rx", call("mknodat", AT_FDCWD, "top/box/new", S_IFIFO | 0600, 0));
  check_needs("top/box", "rx", hard_linking("free/file", "top/box/new"));
  check_needs("top/box", "rx", renaming("free/file", "top/box/file"));
  check_needs("top/box", "rx", renaming("top/box/file", "new"));
  CHECK(outcome(acl_rule("top/box", only("rx")), opening("top/box/file", O_WRONLY | O_CREAT)) ==
        "OK");
}

TEST_CASE("no new name takes a file out from under its ACL") {
  const std::string file = "top/box/file";
  check_needs(file, "w", renaming(file, "new"));
  check_needs(file, "w", renaming("free/file", file, RENAME_EXCHANGE));
  check_needs(file, "r", renaming(file, "new"), "EXDEV");
  check_needs(file, "r", hard_linking(file, "new"));
  check_needs(file, "w", holding(file) + hard_linking("/proc/self/fd/9", "new", AT_SYMLINK_FOLLOW));
  check_needs("top/box/program", "rw", hard_linking("top/box/program", "new"));
  check_needs("top/box", "wx", renaming("top/box", "top/new"), "EXDEV");

  CHECK(outcome(acl_rule(file, only("rw")), renaming(file, "new")) == "OK");
  CHECK(outcome(acl_rule(file, only("-")) + acl_rule("new", only("x")), renaming(file, "new")) ==
        "EACCES");
  CHECK(outcome(acl_rule("*/file", only("-")), renaming(file, "top/file")) == "OK");
}

TEST_CASE("nor does a directory carry it away") {
  const Words moving = renaming("top", "new");
  CHECK(outcome(acl_rule("top/box/file", only("w")), moving) == "EXDEV");
  CHECK(outcome(acl_rule("top/box/file", kOpen), moving) == "OK");
  CHECK(outcome(acl_rule("*/box/file", only("w")), moving) == "OK");
  CHECK(outcome(acl_rule("top/", only("rwx")), renaming("top/box", "top/new")) == "OK");
}

TEST_CASE("no change of owner gains the caller a right", "[root]") {
  const std::string file = "top/box/file";
  const auto giving = [&](int owner, int group = -1) {
    return call("fchownat", AT_FDCWD, file, owner, group, 0);
  };
  CHECK(outcome(acl_rule(file, only("rw")), giving(5001)) == "OK");
  CHECK(outcome(acl_rule(file, only("rw")), giving(5001) + giving(0)) == "EACCES");
  CHECK(outcome(acl_rule(file, only("rw")),
                giving(5001) + call("fchownat", "path:" + file, "text:", 0, -1, AT_EMPTY_PATH)) ==
        "EACCES");
  CHECK(outcome(acl_rule(file, "u::-,g::r,o::r"), giving(5001)) == "EACCES");
  CHECK(outcome(acl_rule(file, "u::r,g::r,o::-"), giving(5001, 6001) + giving(-1, 0)) == "EACCES");

  const Words by_other_name =
      giving(5001) + hard_linking(file, "twin") + call("fchownat", AT_FDCWD, "twin", 0, -1, 0);
  CHECK(outcome(acl_rule(file, only("rw")) + acl_rule("twin", only("-")), by_other_name) ==
        "EACCES");
  CHECK(outcome(acl_rule(file, only("-")) + acl_rule("twin", only("-")), by_other_name) == "OK");
}

TEST_CASE("a mount needs a file rule that grants it") {
  // Nothing is mounted there, so the kernel turns it down.
  const Words unmounting = call("umount2", "free", 0);
  const std::string policy = acl_rule("top/box/file", only("r"));
  CHECK(outcome(policy, unmounting) == "EACCES");
  CHECK(outcome(policy + all_but("free", "all|mount"), unmounting) ==
        outcome(acl_rule("top/box/file", kOpen), unmounting));
  CHECK(outcome(policy + all_but("free", "all|mount"), unmounting) != "EACCES");
}

TEST_CASE("a link that could have been planted lifts no ACL") {
  const std::string policy = acl_rule("to-file", kOpen) + acl_rule("top/box/file", only("-"));
  CHECK(outcome(policy, opening("top/box/file")) == "EACCES");
  check_needs("to-file", "w", opening("top/box/file"));
}

TEST_CASE("an ACL adds to the file rules, and is recorded with them or by its own level") {
  const Scratch scratch;
  const std::string file = scratch.write("file", "");
  const Words calls = tracee(opening("file") + opening("file", O_WRONLY));
  const std::string level = GENERATE("file", "acl");
  const std::string policy = level == "file"
                                 ? acl_rule("file", only("r")) + all_but("file", "all|log=1")
                                 : acl_rule("file", only("r") + ",log=1");
  CHECK(scratch.acarun(policy, calls).out == "OK\nEACCES\n");
  CHECK(scratch.events("op = 'read' AND verdict = 'allow'").size() == 1);
  CHECK(scratch.events("op = 'write' AND verdict = 'deny' AND detail LIKE '%user::r-- lacks w'")
            .size() == 1);

  const Finished tolerated = scratch.acarun(policy, calls, {"--permissive"});
  CHECK(tolerated.out == "OK\nOK\n");
  CHECK_THAT(tolerated.err, has_text("would deny write " + file));
  CHECK(scratch.acarun(acl_rule("file", kOpen) + all_but("file"), calls).out == "EACCES\nEACCES\n");
}

}  // namespace
}  // namespace aca::test
