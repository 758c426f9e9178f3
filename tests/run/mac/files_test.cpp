#include <linux/fs.h>
#include <sched.h>
#include <sys/inotify.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>

#include "labelled.h"
#include "support/lanes.h"

namespace aca::test {
namespace {

// The last call gives `error` at one label and succeeds at the other.
void check_calls(const Words& calls, const std::string& refused_at, const std::string& allowed_at,
                 const std::string& error = "EACCES") {
  CAPTURE(calls);
  const Labelled tree;
  tree.symlink("../public/file", "hr/link");
  tree.make_directory("public/empty");
  REQUIRE(::setxattr(tree.path("hr/file").c_str(), "user.note", "x", 1, 0) == 0);
  REQUIRE(::setxattr(tree.path("public/file").c_str(), "user.note", "x", 1, 0) == 0);
  const std::string refusal = last_line(tree.at(refused_at, tracee(calls)));
  if (refusal != "NOCALL") {
    CHECK(refusal == error);
    const std::string success = last_line(tree.at(allowed_at, tracee(calls)));
    CHECK((success == "OK" || success == "ENOSYS" || success == "EOPNOTSUPP"));
  }
}

TEST_CASE("data is read only downwards and written only upwards, in each lane") {
  const Labelled tree;
  Words calls;
  for (const int flags : {O_RDONLY, O_WRONLY | O_APPEND}) {
    for (const std::string folder : {"public", "internal", "hr", "finance", "shared"}) {
      calls = calls + open_call(folder + "/file", flags);
    }
  }
  const auto answers = [&](const std::string& label, const Words& options) {
    std::string letters;
    const std::string out = tree.at(label, tracee(calls), options).out;
    for (std::size_t at = 0; at < out.size(); at = out.find('\n', at) + 1) {
      letters += out.compare(at, 2, "OK") == 0       ? 'y'
                 : out.compare(at, 6, "EACCES") == 0 ? '-'
                                                     : '?';
    }
    return letters.insert(std::min<std::size_t>(5, letters.size()), " ");
  };
  for (const Words& options : {Words{}, Words{"--no-accel"}}) {
    CHECK(answers("public", options) == "y---y yyyyy");
    CHECK(answers("internal", options) == "yy--y -yyyy");
    CHECK(answers("public:hr", options) == "y---y --y-y");
    CHECK(answers("secret:hr", options) == "yyy-y --y-y");
    CHECK(answers("secret:finance,hr", options) == "yyyyy ----y");
  }
  CHECK(tree.acarun(tree.policy, tracee(open_call("internal/file"))).out == "EACCES\n");
}

TEST_CASE("file rules that Landlock could enforce do not hide a read from the labels") {
  Labelled tree;
  tree.policy += system_trees() + file_rule("", "all") + "aca('file', 'unmatched', '!all');";
  const Words calls = tracee(open_call("hr/file") + open_call("public/file"));
  CHECK(tree.at("public", calls, {"-q"}).out == "EACCES\nOK\n");
}

TEST_CASE("a denial names both labels, and is recorded with the process's") {
  Labelled tree;
  tree.policy = kLevels + mac_rule("hr/", "secret:hr|log=1");
  CHECK_THAT(tree.at("internal", tracee(open_call("hr/file"))).err,
             has_text("no read up: the process is internal, and the file secret:hr"));
  const auto records = tree.events("verdict = 'deny'");
  REQUIRE(records.size() == 1);
  CHECK(records[0].at("label") == "internal");
  CHECK(records[0].at("path") == tree.path("hr/file"));
  CHECK(tree.at("internal", tracee(open_call("hr/file")), {"--permissive"}).out == "OK\n");
}

TEST_CASE("no call tells the attributes of a file above") {
  const std::string file = "hr/file";
  const std::string room = "buffer:4096";
  for (const Words& calls : {
           call("stat", file, room),
           call("lstat", file, room),
           call("newfstatat", AT_FDCWD, file, room, 0),
           call("newfstatat", "path:.", file, room, AT_EMPTY_PATH),
           call("statx", AT_FDCWD, file, 0, STATX_ALL, room),
           call("access", file, F_OK),
           call("faccessat", AT_FDCWD, file, F_OK),
           call("faccessat2", AT_FDCWD, file, F_OK, 0),
           call("readlink", "hr/link", room, 4096),
           call("readlinkat", AT_FDCWD, "hr/link", room, 4096),
           call("getxattr", file, "user.note", room, 4096),
           call("lgetxattr", file, "user.note", room, 4096),
           call("getxattrat", AT_FDCWD, file, 0, "user.note", "buffer:16", 16),
           call("listxattr", file, room, 4096),
           call("llistxattr", file, room, 4096),
           call("listxattrat", AT_FDCWD, file, 0, room, 4096),
           call("file_getattr", AT_FDCWD, file, room, 24, 0),
           open_call(file, O_WRONLY) + call("fgetxattr", "@0", "user.note", room, 4096),
           open_call(file, O_WRONLY) + call("flistxattr", "@0", room, 4096),
           open_call(file, O_PATH),
           call("openat2", AT_FDCWD, file, "words:" + word(O_PATH) + ",0,0", 24),
           call("open_tree", AT_FDCWD, file, 0),
           call("name_to_handle_at", AT_FDCWD, file, "words:64,0,0,0,0,0,0,0,0", room, 0),
           call("inotify_init1", 0) + call("inotify_add_watch", "@0", file, IN_ALL_EVENTS),
           open_call("hr", O_DIRECTORY),
           call("chdir", "hr"),
           open_call("hr/link"),
           open_call("hr/new", O_RDWR | O_CREAT),
       }) {
    check_calls(calls, "internal", "secret:hr");
  }
}

TEST_CASE("no call changes a file or a directory below") {
  const std::string file = "public/file";
  for (const Words& calls : {
           open_call(file, O_RDONLY | O_TRUNC),
           call("truncate", file, 0),
           call("fchmodat", AT_FDCWD, file, 0600),
           open_call(file) + call("fchmod", "@0", 0600),
           open_call(file) + open_call("/proc/self/fd/3", O_WRONLY),
           call("fchownat", AT_FDCWD, file, -1, -1, 0),
           call("utimensat", AT_FDCWD, file, 0, 0),
           call("setxattr", file, "user.note", "y", 1, 0),
           call("removexattr", file, "user.note"),
           open_call("public/new", O_WRONLY | O_CREAT),
           open_call("public", O_WRONLY | O_TMPFILE),
           call("mkdirat", AT_FDCWD, "public/new", 0755),
           call("mknodat", AT_FDCWD, "public/new", S_IFIFO | 0644, 0),
           call("symlinkat", "text", AT_FDCWD, "public/new"),
           call("linkat", AT_FDCWD, file, AT_FDCWD, "public/new", 0),
           call("renameat2", AT_FDCWD, file, AT_FDCWD, "public/new", 0),
           call("unlinkat", AT_FDCWD, file, 0),
           call("unlinkat", AT_FDCWD, "public/empty", AT_REMOVEDIR),
       }) {
    check_calls(calls, "internal", "public");
  }
}

TEST_CASE("a program above cannot be run") {
  const Labelled tree;
  tree.write("hr/script", "#!/bin/sh\necho ran\n", 0755);
  CHECK(tree.at("internal", {"hr/script"}).status == 126);
  CHECK(tree.at("secret:hr", {"hr/script"}).out == "ran\n");
}

TEST_CASE("a FIFO has its directory's label, and to read it takes that very one") {
  const Labelled tree;
  tree.make_directory("shared/box");
  tree.store("shared/box", "1;internal");
  for (const std::string fifo : {"internal/fifo", "shared/box/fifo"}) {
    REQUIRE(::mkfifo(tree.path(fifo).c_str(), 0644) == 0);
    const Words calls =
        tracee(open_call(fifo, O_WRONLY | O_NONBLOCK) + open_call(fifo, O_NONBLOCK));
    CHECK(tree.at("public", calls).out == "ENXIO\nEACCES\n");
    CHECK(tree.at("internal", calls).out == "ENXIO\nOK\n");
    CHECK(tree.at("secret", calls).out == "EACCES\nEACCES\n");
  }
}

TEST_CASE("a FIFO without a name cannot be opened anew") {
  const Labelled tree;
  REQUIRE(::mkfifo(tree.path("public/fifo").c_str(), 0644) == 0);
  const Words reopening = open_call("/proc/self/fd/3", O_NONBLOCK);
  const Words calls = open_call("public/fifo", O_PATH) + reopening +
                      call("unlinkat", AT_FDCWD, "public/fifo", 0) + reopening;
  CHECK(tree.at("public", tracee(calls)).out == "OK\nOK\nOK\nEACCES\n");
}

TEST_CASE("a Unix socket joins only equals") {
  const Words socket = call("socket", AF_UNIX, int{SOCK_STREAM}, 0);
  const Words binding = socket + call("bind", "@0", "unix:internal/socket", sizeof(sockaddr_un));
  check_calls(binding, "public", "internal");
  const Labelled tree;
  const Words connecting =
      socket + call("connect", "@0", "unix:internal/socket", sizeof(sockaddr_un));
  REQUIRE(last_line(tree.run(tracee(binding))) == "OK");
  CHECK(last_line(tree.at("public", tracee(connecting))) == "EACCES");
  CHECK(last_line(tree.at("internal", tracee(connecting))) == "ECONNREFUSED");
  CHECK(last_line(tree.at("secret", tracee(connecting))) == "EACCES");
}

TEST_CASE("no new name changes a label") {
  Labelled tree;
  tree.policy = kLevels + mac_rule("public/deep/key", "secret") + tree.policy;
  tree.write("public/deep/key", "");
  tree.write("public/plain/file", "");
  const auto move = [&](const std::string& label, const std::string& from, const std::string& to,
                        int flags = 0) {
    return last_line(
        tree.at(label, tracee(call("renameat2", AT_FDCWD, from, AT_FDCWD, to, flags))));
  };
  const auto link = [&](const std::string& label, const std::string& from, const std::string& to) {
    return last_line(tree.at(label, tracee(call("linkat", AT_FDCWD, from, AT_FDCWD, to, 0))));
  };
  CHECK(move("public", "hr/file", "public/out") == "EACCES");
  CHECK(move("public", "hr", "out") == "EACCES");
  CHECK(move("public", "public/file", "hr/file", RENAME_EXCHANGE) == "EXDEV");
  CHECK(move("public", "public/file", "hr/in") == "EXDEV");
  CHECK(move("public", "public/deep", "public/out") == "EXDEV");
  CHECK(move("secret:hr", "hr/file", "shared/out") == "EXDEV");
  CHECK(link("public", "hr/file", "public/out") == "EACCES");
  CHECK(link("public", "public/file", "hr/in") == "EACCES");
  CHECK(link("secret:hr", "hr/file", "shared/out") == "EACCES");
  const Words by_descriptor =
      open_call("hr/file", O_WRONLY) +
      call("linkat", AT_FDCWD, "/proc/self/fd/3", AT_FDCWD, "public/out", AT_SYMLINK_FOLLOW);
  CHECK(tree.at("public", tracee(by_descriptor)).out == "OK\nEACCES\n");

  CHECK(move("public", "public/plain", "public/moved") == "OK");
  CHECK(link("secret:hr", "hr/file", "hr/twin") == "OK");
  CHECK(move("secret:hr", "hr/file", "hr/moved") == "OK");
}

TEST_CASE("a mount needs a rule that grants it") {
  Labelled tree;
  const Words mounting = tracee(call("unshare", CLONE_NEWUSER | CLONE_NEWNS) +
                                call("mount", "hr", "public", 0, MS_BIND, 0));
  SKIP_UNLESS(tree.run(mounting).out == "OK\nOK\n", "no user namespaces");
  CHECK(tree.at("public", mounting).out == "OK\nEACCES\n");
  tree.policy += "aca('file', 'unmatched', 'all|mount');";
  CHECK(tree.at("public", mounting).out == "OK\nOK\n");
}

}  // namespace
}  // namespace aca::test
