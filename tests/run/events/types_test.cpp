// One run of the tracee makes every call that is an event, and each must give exactly one record.

#include <fnmatch.h>
#include <linux/capability.h>
#include <linux/fs.h>
#include <sched.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <csignal>
#include <cstring>
#include <sstream>

#include "aca/base/event_type.h"
#include "aca/control/inside.h"
#include "audit_rules.h"

namespace aca::test {
namespace {

// In `path` and `detail`, * stands for any text.
struct Act {
  Words words;
  std::optional<EventType> type;  // Nothing for a call that must have no record.
  std::string path;               // From the working folder, unless it has a colon.
  std::string detail;
  std::string path2;
};

using Acts = std::vector<Act>;
using enum EventType;

constexpr int kFile = 50;
constexpr int kFolder = 51;

// They give the descriptors above, the tracee's pid and a pidfd.
Acts first_acts() {
  return {
      {call("openat", AT_FDCWD, "file", O_RDWR | O_CREAT, 0640), Open, "file",
       "flags=O_RDWR|O_CREAT mode=0640"},
      {call("dup3", "@0", kFile, O_CLOEXEC), Dup, "file", "fd=* flags=O_CLOEXEC new=50"},
      {call("dup3", "path:.", kFolder, 0), Dup, ".", "fd=* new=51"},
      {call("getpid")},
      {call("pidfd_open", "@3", 0)},
  };
}

constexpr const char* kOwnPid = "@3";
constexpr const char* kOwnPidfd = "@4";

Acts acts_on_names() {
  return {
      {call("open", "file", O_RDONLY), Open, "file", "flags=O_RDONLY"},
      {call("openat2", kFolder, "file", "words:" + word(O_WRONLY | O_APPEND) + ",0,0", 24), Open,
       "file", "flags=O_WRONLY|O_APPEND"},
      {call("openat", AT_FDCWD, "file", O_PATH)},
      {call("creat", "old", 0600), Creat, "old", "flags=O_WRONLY|O_CREAT|O_TRUNC mode=0600"},
      {call("openat", AT_FDCWD, "new", O_WRONLY | O_CREAT | O_TRUNC, 0600), Creat, "new",
       "flags=O_WRONLY|O_CREAT|O_TRUNC mode=0600"},
      {call("mknodat", AT_FDCWD, "node", S_IFREG | 0604, 0), Creat, "node", "mode=0604"},
      {call("mkdir", "old-folder", 0700), Mkdir, "old-folder", "mode=0700"},
      {call("mkdirat", kFolder, "folder", 0750), Mkdir, "folder", "mode=0750"},
      {call("mknod", "old-fifo", S_IFIFO | 0600, 0), Mkfifo, "old-fifo", "mode=0600"},
      {call("mknodat", AT_FDCWD, "fifo", S_IFIFO | 0620, 0), Mkfifo, "fifo", "mode=0620"},
      {call("link", "file", "old-link"), Link, "file", "", "old-link"},
      {call("linkat", AT_FDCWD, "file", kFolder, "link", 0), Link, "file", "", "link"},
      {call("symlink", "file", "old-symlink"), Link, "old-symlink", "target=file"},
      {call("symlinkat", "file", kFolder, "symlink"), Link, "symlink", "target=file"},
      {call("rename", "old", "older"), Rename, "old", "", "older"},
      {call("renameat", kFolder, "link", kFolder, "moved"), Rename, "link", "", "moved"},
      {call("renameat2", kFolder, "new", kFolder, "node", RENAME_EXCHANGE), Rename, "new",
       "flags=RENAME_EXCHANGE", "node"},
      {call("chdir", "folder"), Chdir, "folder"},
      {call("fchdir", kFolder), Chdir, "."},
      {call("unlink", "older"), Unlink, "older"},
      {call("unlinkat", kFolder, "moved", 0), Unlink, "moved"},
      {call("rmdir", "old-folder"), Rmdir, "old-folder"},
      {call("unlinkat", kFolder, "folder", AT_REMOVEDIR), Rmdir, "folder"},
  };
}

Acts acts_on_attributes() {
  const std::string access = "system.posix_acl_access";
  const std::string defaults = "system.posix_acl_default";
  const std::string acl =
      "hex:"
      "0200000001000700ffffffff020006008913000004000500ffffffff10000400ffffffff20000000ffffffff";
  const std::string acl_text = " acl=user::rwx,user:5001:rw-,group::r-x,mask::r--,other::---";
  const std::string caps = "hex:0100000220000000000000000000000000000000";
  const std::string caps_name = "security.capability";
  const std::string uid = word(::getuid());
  return {
      {call("chmod", "file", 0600), Chmod, "file", "mode=0600"},
      {call("fchmod", kFile, 0604), Chmod, "file", "mode=0604"},
      {call("fchmodat", kFolder, "symlink", 0640), Chmod, "file", "mode=0640"},
      {call("fchmodat2", kFolder, "file", 0644, 0), Chmod, "file", "mode=0644"},
      {call("chown", "file", uid, -1), Chown, "file", "uid=" + uid + " gid=-1"},
      {call("lchown", "symlink", -1, -1), Chown, "symlink", "uid=-1 gid=-1"},
      {call("fchown", kFile, -1, 5001), Chown, "file", "uid=-1 gid=5001"},
      {call("fchownat", kFile, "", uid, -1, AT_EMPTY_PATH), Chown, "file",
       "uid=" + uid + " gid=-1"},
      {call("utime", "file", "words:10,20"), Utime, "file", "atime=10 mtime=20"},
      {call("utimes", "file", "words:10,5,20,0"), Utime, "file", "atime=10.000005 mtime=20"},
      {call("futimesat", kFolder, "file", 0), Utime, "file", "atime=now mtime=now"},
      {call("utimensat", kFile, 0, "words:10,5,0," + word(UTIME_OMIT), 0), Utime, "file",
       "atime=10.000000005 mtime=unchanged"},
      {call("setxattr", "file", access, acl, 44, 0), AclSetFile, "file",
       "name=" + access + acl_text},
      {call("lsetxattr", ".", defaults, acl, 44, 0), AclSetFile, ".",
       "name=" + defaults + acl_text},
      {call("setxattrat", kFolder, "file", 0, access, "words:" + acl + ",44", 16), AclSetFile,
       "file", "name=" + access + acl_text},
      {call("fsetxattr", kFile, access, acl, 44, 0), AclSetFd, "file", "name=" + access + acl_text},
      {call("fremovexattr", kFile, access), AclSetFd, "file", "name=" + access + " acl=none"},
      {call("removexattr", ".", defaults), AclDeleteDefFile, ".", "name=" + defaults + " acl=none"},
      {call("setxattr", ".", defaults, "hex:02000000", 4, 0), AclDeleteDefFile, ".",
       "name=" + defaults + " acl=none"},
      {call("setxattr", "file", caps_name, caps, 20, 0), CapSetFile, "file",
       "name=" + caps_name + " caps=cap_kill=ep"},
      {call("fsetxattr", kFile, caps_name, caps, 20, 0), CapSetFd, "file",
       "name=" + caps_name + " caps=cap_kill=ep"},
      {call("removexattrat", kFolder, "file", 0, caps_name), CapSetFile, "file",
       "name=" + caps_name + " caps=none"},
  };
}

// SIGURG is ignored unless a program asks for it.
Acts acts_of_process() {
  const std::string signal = " signal=" + word(SIGURG) + " (SIGURG)";
  const std::string info = "words:" + word(SIGURG) + ",-1,0,0,0,0,0,0,0,0,0,0,0,0,0,0";
  return {
      {call("dup", kFile), Dup, "file", "fd=50 new=*"},
      {call("dup2", kFile, 52), Dup, "file", "fd=50 new=52"},
      {call("fcntl", kFile, F_DUPFD, 60), Dup, "file", "fd=50 new=60"},
      {call("fcntl", kFile, F_DUPFD_CLOEXEC, 60), Dup, "file", "fd=50 flags=O_CLOEXEC new=61"},
      {call("fcntl", kFile, F_GETFL)},
      {call("pipe", "buffer:8"), Pipe, "pipe:*", "flags=0 read=* write=*"},
      {call("pipe2", "buffer:8", O_NONBLOCK), Pipe, "pipe:*", "flags=O_NONBLOCK read=* write=*"},
      {call("kill", kOwnPid, SIGURG), Kill, "", "pid=PID" + signal},
      {call("kill", kOwnPid, 0), Kill, "", "pid=PID signal=0"},
      {call("tkill", kOwnPid, SIGURG), Kill, "", "tid=PID" + signal},
      {call("tgkill", kOwnPid, kOwnPid, SIGURG), Kill, "", "pid=PID tid=PID" + signal},
      {call("rt_sigqueueinfo", kOwnPid, SIGURG, info), Kill, "", "pid=PID" + signal},
      {call("rt_tgsigqueueinfo", kOwnPid, kOwnPid, SIGURG, info), Kill, "",
       "pid=PID tid=PID" + signal},
      {call("pidfd_send_signal", kOwnPidfd, SIGURG, 0, 0), Kill, "", "pid=PID fd=*" + signal},
      {call("prctl", control::kInsideCall,
            "hex:0b00000061756469742d77726974650100000074020000006869", 26, "buffer:99", 99),
       AudWrite, "", "type=t text=hi"},
  };
}

Acts acts_on_credentials() {
  const std::string uid = word(::getuid());
  const std::string gid = word(::getgid());
  const std::string uids = " uid=" + uid + " euid=" + uid + " suid=" + uid + " fsuid=" + uid;
  const std::string gids = " gid=" + gid + " egid=" + gid + " sgid=" + gid + " fsgid=" + gid;
  return {
      {call("setuid", uid), Setuid, "", "asked=" + uid + uids},
      {call("setreuid", -1, uid), Setuid, "", "asked=-1," + uid + uids},
      {call("setresuid", uid, -1, -1), Setuid, "", "asked=" + uid + ",-1,-1" + uids},
      {call("setfsuid", uid), Setuid, "", "asked=" + uid + uids},
      {call("setgid", gid), Setgid, "", "asked=" + gid + gids},
      {call("setregid", -1, gid), Setgid, "", "asked=-1," + gid + gids},
      {call("setresgid", -1, -1, gid), Setgid, "", "asked=-1,-1," + gid + gids},
      {call("setfsgid", gid), Setgid, "", "asked=" + gid + gids},
      {call("setgroups", 2, "hex:0500000007000000"), Setgid, "", "groups=5,7"},
      {call("prctl", PR_CAPBSET_DROP, CAP_KILL), CapSetProc, "", "bounding=-cap_kill"},
      {call("prctl", PR_CAP_AMBIENT, PR_CAP_AMBIENT_LOWER, CAP_KILL), CapSetProc, "",
       "ambient=-cap_kill"},
      {call("prctl", PR_CAP_AMBIENT, PR_CAP_AMBIENT_IS_SET, CAP_KILL)},
      {call("capset", "words:" + word(_LINUX_CAPABILITY_VERSION_3), "buffer:24"), CapSetProc, "",
       "caps=="},
  };
}

// They come after the last capability is gone.
Acts failing_acts() {
  return {
      {call("openat", AT_FDCWD, "missing", O_RDONLY), Open, "missing", "flags=O_RDONLY"},
      {call("openat", AT_FDCWD, ".", O_WRONLY), Open, ".", "flags=O_WRONLY"},
      {call("openat", AT_FDCWD, 1, O_RDONLY), Open, "", "*"},
      {call("mkdirat", kFolder, "file", 0700), Mkdir, "file", "mode=0700"},
      {call("mknodat", kFolder, "fifo", S_IFIFO, 0), Mkfifo, "fifo", "mode=0"},
      {call("unlinkat", kFolder, "file", AT_REMOVEDIR), Rmdir, "file"},
      {call("unlinkat", kFolder, "missing", 0), Unlink, "missing"},
      {call("linkat", kFolder, "file", kFolder, "fifo", 0), Link, "file", "", "fifo"},
      {call("renameat2", kFolder, "file", kFolder, "fifo", RENAME_NOREPLACE), Rename, "file",
       "flags=RENAME_NOREPLACE", "fifo"},
      {call("chdir", "file"), Chdir, "file"},
      {call("fchmod", 999, 0600), Chmod, "", "mode=0600"},
      {call("fchown", kFile, 5001, -1), Chown, "file", "uid=5001 gid=-1"},
      {call("utimensat", kFolder, "file", 1, 0), Utime, "file"},
      {call("setxattr", "file", "system.posix_acl_access", "junk!", 5, 0), AclSetFile, "file",
       "name=system.posix_acl_access size=5"},
      {call("dup", 999), Dup, "", "fd=999"},
      {call("pipe2", 1, 0), Pipe, "", "flags=0"},
      {call("kill", kOwnPid, 999), Kill, "", "pid=PID signal=999"},
      {call("setuid", 5001), Setuid, "", "asked=5001"},
      {call("setgid", 5001), Setgid, "", "asked=5001"},
      {call("capset", "words:" + word(_LINUX_CAPABILITY_VERSION_3), "words:0x2000000020,0,0"),
       CapSetProc, "", "caps=cap_kill=ep"},
      {call("clone", CLONE_SIGHAND | SIGCHLD), Fork, "", "flags=CLONE_SIGHAND"},
      {call("execve", "missing", "words:0", "words:0"), Exec, "missing"},
      {call("execveat", kFolder, "file", "words:0", "words:0", 0), Exec, "file"},
  };
}

Acts every_act() {
  Acts acts;
  for (const Acts& part : {first_acts(), acts_on_names(), acts_on_attributes(), acts_of_process(),
                           acts_on_credentials(), failing_acts()}) {
    acts.insert(acts.end(), part.begin(), part.end());
  }
  return acts;
}

Words command_for(const Acts& acts) {
  Words calls;
  for (const Act& act : acts) {
    calls.insert(calls.end(), act.words.begin(), act.words.end());
  }
  return static_tracee(calls);
}

std::string name_of_result(const Row& record) {
  const int error = std::stoi(record.at("errno"));
  return error == 0 ? "OK" : ::strerrorname_np(error);
}

bool fits(const Row& record, const std::string& column, std::string pattern) {
  for (std::size_t place = 0; (place = pattern.find("PID")) != std::string::npos;) {
    pattern.replace(place, 3, record.at("pid"));
  }
  return ::fnmatch(pattern.c_str(), record.at(column).c_str(), FNM_NOESCAPE) == 0;
}

void check_record(const Scratch& scratch, const Row& record, const Act& act) {
  const auto placed = [&](const std::string& name) {
    const bool is_path = !name.empty() && name.find(':') == std::string::npos;
    return !is_path ? name : scratch.path(name == "." ? "" : name);
  };
  CAPTURE(record.at("path"), record.at("path2"), record.at("detail"), act.detail);
  REQUIRE(record.at("call") == act.words.at(1));
  CHECK(record.at("event") == field_for(act.type.value()));
  CHECK(fits(record, "path", placed(act.path)));
  CHECK(fits(record, "path2", placed(act.path2)));
  CHECK(fits(record, "detail", act.detail));
}

TEST_CASE("each act gives one record, with its type, subject, arguments and result") {
  const auto [more_rules, options] = GENERATE(table<std::string, Words>({
      {"", {}},
      {"", {"--no-accel"}},
      {file_rule("*", "all|log=1"), {}},
  }));
  CAPTURE(more_rules, options);
  const Acts acts = every_act();
  const Scratch scratch;
  const std::string policy = audit_rule("*") + audit_rule("self", "write") + more_rules;
  const Finished finished = scratch.acarun(policy, command_for(acts), options);
  INFO(finished.err);
  REQUIRE(finished.status == 0);

  const std::vector<Row> records = scratch.events();
  REQUIRE(records.size() > 2);
  CHECK(records.front().at("event") == "AUD_AET_EXEC");
  auto record = records.begin() + 1;
  std::istringstream results(finished.out);
  for (const Act& act : acts) {
    std::string result;
    std::getline(results, result);
    if (result == "NOCALL" || !act.type) {
      continue;
    }
    CAPTURE(act.words);
    REQUIRE(record != records.end());
    check_record(scratch, *record, act);
    CHECK(name_of_result(*record) == result);
    const bool is_absent = result == "ENOENT" || (result == "ENOTDIR" && act.type == Chdir);
    CHECK(record->at("verdict") == (is_absent ? "absent" : "allow"));
    CHECK(record->at("pid") == records.front().at("pid"));
    CHECK(record->at("uid") == word(::getuid()));
    CHECK(record->at("gid") == word(::getgid()));
    CHECK(record->at("exe") == program("tracee-static"));
    ++record;
  }
  REQUIRE(record + 1 == records.end());
  CHECK(record->at("event") == "AUD_AET_EXIT");
}

TEST_CASE("a rule for one type records that type alone, and changes no result") {
  Acts acts = every_act();
  std::erase_if(acts, [](const Act& act) { return act.type == AudWrite; });
  const Words command = command_for(acts);
  const std::string plain = Scratch().run(command).out;
  const Scratch all;
  CHECK(all.acarun(audit_rule("*"), command).out == plain);
  for (const std::string_view type : event_words().first(static_cast<std::size_t>(MacSetFile))) {
    CAPTURE(std::string(type));
    const Scratch one;
    // An open that may create belongs to both.
    const bool opens = type == "open" || type == "creat";
    CHECK(one.acarun(audit_rule(opens ? "open,creat" : std::string(type)), command).out == plain);
    const Words expected =
        logged(all, "call",
               opens ? "event IN ('AUD_AET_OPEN', 'AUD_AET_CREAT')"
                     : "event = '" + field_for(find_event_type(type).value()) + "'");
    CHECK_FALSE(expected.empty());
    CHECK(logged(one, "call") == expected);
  }
}

TEST_CASE("an open that may create is recorded under either type") {
  const Scratch scratch;
  const Words command =
      static_tracee(call("openat", AT_FDCWD, "a", O_WRONLY | O_CREAT | O_TRUNC, 0600) +
                    call("openat", AT_FDCWD, "b", O_RDONLY | O_CREAT, 0600) +
                    call("openat", AT_FDCWD, "a", O_RDONLY));
  scratch.acarun(audit_rule("open"), command);
  scratch.acarun(audit_rule("creat"), command);
  CHECK(logged(scratch, "event", "session = 1") == Words(3, "AUD_AET_OPEN"));
  CHECK(logged(scratch, "event", "session = 2") == Words(2, "AUD_AET_CREAT"));
}

TEST_CASE("a new process gives a fork and an exit, and a thread gives neither") {
  const Scratch scratch;
  const std::string how = GENERATE("in-fork", "in-vfork");
  const Words command =
      static_tracee({"in-thread", how, "exec", program("tracee-static"), "exit", "7"});
  scratch.acarun(audit_rule("fork,exec,exit", "log=2"), command);
  REQUIRE(logged(scratch, "op") == Words{"exec", "fork", "exec", "exit", "exit"});
  const std::vector<Row> records = scratch.events();
  const Row& fork = records[1];
  const Row& exec = records[2];
  const Row& exit = records[3];
  CHECK(fork.at("pid") == records[0].at("pid"));
  CHECK(fits(fork, "detail", "child=" + exec.at("pid") + "*"));
  CHECK(fork.at("errno") == "0");
  CHECK(exec.at("ppid") == fork.at("pid"));
  CHECK_THAT(exec.at("argv"), has_text(R"("exit","7"])"));
  CHECK(exit.at("pid") == exec.at("pid"));
  CHECK(exit.at("ppid") == fork.at("pid"));
  CHECK(exit.at("uid") == word(::getuid()));
  CHECK(exit.at("detail") == "status=7");
}

TEST_CASE("a process that kills itself has a successful kill, and an exit by that signal") {
  const Scratch scratch;
  const Words command = tracee(call("getpid") + call("kill", "@0", SIGKILL));
  CHECK(scratch.acarun(audit_rule("kill,exit"), command).signal == SIGKILL);
  CHECK(logged(scratch, "op") == Words{"kill", "exit"});
  CHECK(logged(scratch, "errno") == Words{"0", "0"});
  CHECK(logged(scratch, "detail").back() == "signal=9 (SIGKILL)");
}

TEST_CASE("setfsuid is recorded as failed when the kernel has ignored it") {
  const Scratch scratch;
  const Words calls = call("capset", "words:" + word(_LINUX_CAPABILITY_VERSION_3), "buffer:24") +
                      call("setfsuid", 5001);
  CHECK(scratch.acarun(audit_rule("setuid"), tracee(calls)).out == "OK\nOK\n");
  CHECK(logged(scratch, "errno") == Words{word(EPERM)});
}

TEST_CASE("auid survives setuid", "[root]") {
  const Scratch scratch;
  const Words calls = call("setuid", kOrdinaryUser) + call("dup", 1);
  REQUIRE(scratch.acarun(audit_rule("setuid,dup,exit"), tracee(calls)).out == "OK\nOK\n");
  const std::string user = word(kOrdinaryUser);
  CHECK(logged(scratch, "uid") == Words{"0", user, user});
  const std::string login = scratch.read("/proc/self/loginuid");
  const std::string auid = login == word(uid_t(-1)) ? "0" : login;
  CHECK(logged(scratch, "auid") == Words{auid, auid, auid});
  CHECK_THAT(view(scratch, {"show", "--auid", auid}), has_text("exit"));
  CHECK(view(scratch, {"show", "--auid", user}).empty());
}

}  // namespace
}  // namespace aca::test
