#include <linux/fs.h>
#include <linux/mount.h>
#include <linux/quota.h>
#include <sched.h>

#include <algorithm>

#include "aca/base/files.h"
#include "aca/calls/table.h"
#include "support/harness.h"

namespace aca::test {
namespace {

// A call on the files of `lay_out`, and a permission that it needs there.
struct FileCall {
  std::string permission;
  Words words;

  const std::string& name() const { return words.at(1); }
};

constexpr int kHere = AT_FDCWD;
constexpr int kFile = 5;
constexpr int kFolder = 6;

std::vector<FileCall> opening_calls() {
  return {
      {"read", call("open", "t/file", O_RDONLY)},
      {"write", call("creat", "t/new", 0644)},
      {"read", call("openat", kFolder, ".", O_RDONLY | O_DIRECTORY)},
      {"write", call("openat", kHere, "t/file", O_RDONLY | O_TRUNC)},
      {"write", call("openat", kHere, "t/file", O_WRONLY | O_APPEND)},
      {"write", call("openat", kHere, "t/folder", O_WRONLY | O_TMPFILE, 0644)},
      {"read", call("openat2", kHere, "t/file", "words:0,0,0", 24)},
      {"write", call("openat2", kHere, "t/file", "words:1,0,0", 24)},
      {"read", call("chdir", "t/folder")},
      {"read", call("fchdir", kFolder)},
      {"read", call("chroot", "t/folder")},
      {"execstatic", call("execve", "t/program", "words:tracee,echo,ran,0", 0)},
      {"execstatic", call("execveat", kFolder, "../program", "words:tracee,echo,ran,0", 0, 0)},
  };
}

std::vector<FileCall> naming_calls() {
  return {
      {"unlink", call("unlink", "t/file")},
      {"unlink", call("rmdir", "t/folder")},
      {"unlink", call("unlinkat", kHere, "t/folder", AT_REMOVEDIR)},
      {"unlink", call("unlinkat", kFolder, "../link", 0)},
      {"write", call("mkdir", "t/new", 0755)},
      {"write", call("mkdirat", kFolder, "new/", 0755)},
      {"mknod", call("mknod", "t/new", S_IFIFO | 0644, 0)},
      {"mknod", call("mknodat", kHere, "t/new", S_IFCHR | 0644, 0)},
      {"write", call("mknodat", kHere, "t/new", S_IFREG | 0644, 0)},
      {"link", call("symlink", "anywhere", "t/new")},
      {"link", call("symlinkat", "anywhere", kFolder, "new")},
      {"link", call("link", "t/file", "t/new")},
      {"link", call("linkat", kHere, "t/link", kFolder, "new", AT_SYMLINK_FOLLOW)},
      {"unlink", call("rename", "t/file", "t/new")},
      {"write", call("renameat", kHere, "t/file", kFolder, "new")},
      {"unlink", call("renameat2", kHere, "t/file", kHere, "t/link", RENAME_EXCHANGE)},
      {"mknod", call("renameat2", kHere, "t/file", kHere, "t/new", RENAME_WHITEOUT)},
  };
}

std::vector<FileCall> attribute_calls() {
  return {
      {"write", call("truncate", "t/file", 1)},
      {"write", call("ftruncate", kFile, 1)},
      {"chmod", call("chmod", "t/file", 0600)},
      {"chmod", call("fchmod", kFile, 0600)},
      {"chmod", call("fchmodat", kHere, "t/link", 0600)},
      {"chmod", call("fchmodat2", kFile, "", 0600, AT_EMPTY_PATH)},
      {"chown", call("chown", "t/file", -1, -1)},
      {"chown", call("lchown", "t/link", -1, -1)},
      {"chown", call("fchown", kFile, -1, -1)},
      {"chown", call("fchownat", kFile, "", -1, -1, AT_EMPTY_PATH)},
      {"write", call("utime", "t/file", 0)},
      {"write", call("utimes", "t/file", 0)},
      {"write", call("futimesat", kFile, 0, 0)},
      {"write", call("utimensat", kHere, "t/link", 0, AT_SYMLINK_NOFOLLOW)},
      {"write", call("utimensat", kFile, 0, 0, 0)},
      {"write", call("setxattr", "t/file", "user.a", "v", 1, 0)},
      {"write", call("lsetxattr", "t/file", "user.a", "v", 1, 0)},
      {"write", call("fsetxattr", kFile, "user.a", "v", 1, 0)},
      {"write", call("setxattrat", kHere, "t/file", 0, "user.a", "words:v,1", 16)},
      {"write", call("removexattr", "t/file", "user.a")},
      {"write", call("lremovexattr", "t/file", "user.a")},
      {"write", call("fremovexattr", kFile, "user.a")},
      {"write", call("removexattrat", kFile, 0, AT_EMPTY_PATH, "user.a")},
      {"chmod", call("removexattr", "t/file", "system.posix_acl_access")},
      {"chmodpriv", call("removexattr", "t/file", "security.capability")},
      {"write", call("file_setattr", kHere, "t/file", "buffer:24", 24, 0)},
      {"write", call("ioctl", kFile, FS_IOC_FSSETXATTR, "buffer:28")},
  };
}

// The kernel rejects each of these, so that none has an effect when it is let through.
std::vector<FileCall> administrative_calls() {
  constexpr int kBadFlags = 1 << 30;
  return {
      {"write", call("acct", "t/folder")},
      {"write", call("swapon", "t/file", kBadFlags)},
      {"write", call("quotactl", QCMD(unsigned{Q_QUOTAON}, 0U), "t/file", 0, "t/file")},
      {"mount", call("mount", "none", "t/folder", "no-such-type", 0, 0)},
      {"mount", call("mount_setattr", kHere, "t/folder", 0, 0, 0)},
      {"mount", call("move_mount", -1, "", kHere, "t/folder", MOVE_MOUNT_F_EMPTY_PATH)},
      {"mount", call("umount2", "t/folder", 0)},
      {"mount", call("pivot_root", "t/folder", "t/file")},
      {"mount", call("fsopen", "none", kBadFlags)},
      {"mount", call("fsmount", -1, 0, 0)},
      {"mount", call("fspick", kHere, "t/folder", kBadFlags)},
      {"mount", call("open_tree", kHere, "t/folder", OPEN_TREE_CLONE | kBadFlags)},
      {"mount", call("open_tree_attr", kHere, "t/folder", OPEN_TREE_CLONE | kBadFlags, 0, 0)},
      {"mount", call("setns", kFile, CLONE_NEWNS)},
  };
}

std::vector<FileCall> file_calls() {
  std::vector<FileCall> calls;
  for (const auto& some :
       {opening_calls(), naming_calls(), attribute_calls(), administrative_calls()}) {
    calls.insert(calls.end(), some.begin(), some.end());
  }
  return calls;
}

void lay_out(const Scratch& scratch, const FileCall& tried) {
  scratch.write("t/file", "content");
  scratch.make_directory("t/folder");
  scratch.symlink("file", "t/link");
  if (tried.name().starts_with("exec")) {
    scratch.copy(program("tracee-static"), "t/program");
  }
}

std::string listing_of(const Scratch& scratch) {
  std::string listing;
  for (const char* name : {"t/file", "t/folder", "t/link", "t/new", "t/folder/new"}) {
    struct stat file{};
    ::lstat(scratch.path(name).c_str(), &file);
    listing += word(file.st_mode) + "," + word(file.st_size) + "," + word(file.st_nlink) + " ";
  }
  return listing;
}

// What the call returns, and what the files are like afterwards. No policy means no acarun.
std::string outcome_of(const FileCall& tried, const std::string& policy) {
  const Scratch scratch;
  lay_out(scratch, tried);
  const Words command = static_tracee(tried.words);
  const std::string before = listing_of(scratch);
  const std::string result =
      scratch
          .run(shell(R"(exec "$0" "$@" 5<> t/file 6< t/folder)") +
               (policy.empty() ? command : scratch.confined(policy, command)))
          .out;
  return listing_of(scratch) == before ? result : result + listing_of(scratch);
}

TEST_CASE("each file call is refused without its permission, and is unchanged with it") {
  const std::string restricting = file_rule("other", "!all");
  for (const FileCall& tried : file_calls()) {
    if (find_call(tried.name())->number() == CallRow::kAbsent) {
      continue;
    }
    CAPTURE(tried.words);
    const std::string unconfined = outcome_of(tried, "");
    CHECK(unconfined != "EACCES\n");
    CHECK(outcome_of(tried, restricting + all_but("t/", "all|!" + tried.permission)) == "EACCES\n");
    CHECK(outcome_of(tried, restricting + file_rule("unmatched", "all|mount")) == unconfined);
  }
}

TEST_CASE("no call of the table that names a file is left out above") {
  const std::vector<FileCall> calls = file_calls();
  // No file permission covers a look at attributes, nor a transfer on an open descriptor.
  const auto only_looks = [](const CallRow& row) {
    return std::ranges::any_of(
        std::array{"statx", "faccessat", "inotify_add_watch", "name_to_handle_at"},
        [&](const char* name) { return row.family == find_call(name)->family; });
  };
  for (const CallRow& row : all_calls()) {
    if ((row.first.path || !row.by_name.empty()) && !only_looks(row)) {
      CAPTURE(std::string(row.name));
      CHECK(std::ranges::count(calls, row.name, &FileCall::name) > 0);
    }
  }
}

}  // namespace
}  // namespace aca::test
