// Acts that could harm the machine have arguments that the kernel rejects.

#include <linux/fs.h>
#include <linux/mount.h>
#include <sys/ioctl.h>
#include <sys/ptrace.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include <csignal>

#include "acts.h"

namespace aca::test {
namespace {

Words opening(const char* name, int flags) {
  return call("openat", AT_FDCWD, name, flags, 0600);
}

Words making(mode_t type, int device = 0) {
  return call("mknodat", AT_FDCWD, "new", type | 0600, device);
}

TEST_CASE("operations that open a file") {
  try_each({
      {R"(read path="~/file" path.type=file)", opening("file", O_RDONLY)},
      {R"(read path="~/folder" path.type=directory)", opening("folder", O_RDONLY)},
      {R"(write path="~/file")", opening("file", O_RDWR)},
      {R"(write path="~/new" path.uid=task.uid path.type=file)",
       opening("new", O_WRONLY | O_CREAT)},
      {R"(write path="~/file")",
       opening("file", O_WRONLY | O_APPEND) + call("fcntl", "@0", F_SETFL, 0)},
      {R"(append path="~/file")", opening("file", O_WRONLY | O_APPEND)},
      {R"(append path="~/file")",
       opening("file", O_WRONLY) + call("fcntl", "@0", F_SETFL, O_APPEND)},
      {R"(create path="~/new" perm=0600)", opening("new", O_RDONLY | O_CREAT)},
      {R"(truncate path="~/file")", opening("file", O_WRONLY | O_TRUNC)},
  });
}

TEST_CASE("operations on a file that is there") {
  const std::string user = word(::getuid());
  const std::string group = word(::getgid());
  try_each({
      {R"(truncate path="~/file")", call("truncate", "file", 0)},
      {R"(getattr path="~/tool")", call("newfstatat", AT_FDCWD, "alias", "buffer:256", 0)},
      {R"(getattr path="~/alias")",
       call("statx", AT_FDCWD, "alias", AT_SYMLINK_NOFOLLOW, 0, "buffer:256")},
      {R"(getattr path="~/file")", call("fstat", "path:file", "buffer:256")},
      {R"(chmod path="~/file" perm=others_write)", call("fchmodat", AT_FDCWD, "file", 0666)},
      {"chown uid=" + user, call("fchownat", AT_FDCWD, "file", user, -1, 0)},
      {"chgrp gid=" + group, call("fchownat", AT_FDCWD, "file", user, group, 0)},
      {R"(ioctl path="~/file" cmd=)" + word(FIONREAD),
       opening("file", O_RDONLY) + call("ioctl", "@0", FIONREAD, "buffer:8")},
      {R"(chroot path="~/folder")", call("chroot", "folder")},
  });
}

TEST_CASE("operations on names") {
  try_each({
      {R"(unlink path="~/alias" path.type=symlink)", call("unlinkat", AT_FDCWD, "alias", 0)},
      {R"(rmdir path="~/folder")", call("unlinkat", AT_FDCWD, "folder", AT_REMOVEDIR)},
      {R"(mkdir path="~/new" perm=0700 path.parent.uid=task.uid)",
       call("mkdirat", AT_FDCWD, "new", 0700)},
      {R"(create path="~/new")", making(S_IFREG)},
      {R"(mkfifo path="~/new")", making(S_IFIFO)},
      {R"(mksock path="~/new")", making(S_IFSOCK)},
      {"mkblock dev_major=60 dev_minor=1", making(S_IFBLK, 60 << 8 | 1)},
      {"mkchar dev_major=1 dev_minor=3", making(S_IFCHR, 1 << 8 | 3)},
      {R"(symlink path="~/new" target="../a\040b")", call("symlinkat", "../a b", AT_FDCWD, "new")},
      {R"(link old_path="~/file" new_path="~/new")",
       call("linkat", AT_FDCWD, "file", AT_FDCWD, "new", 0)},
      {R"(rename old_path="~/file" new_path.type=symlink)",
       call("renameat2", AT_FDCWD, "file", AT_FDCWD, "alias", 0)},
      {R"(rename new_path="~/file")",
       call("renameat2", AT_FDCWD, "file", AT_FDCWD, "alias", RENAME_EXCHANGE)},
  });
}

TEST_CASE("operations that run a program") {
  try_each({
      {R"(execute path="~/tool" exec="~/alias" exec.type=symlink argc=3 argv[2]="a\040b")",
       {"exec", "./alias", "echo", "a b"}},
      {R"(environ path="~/tool" name="HOME")", {"exec", "./tool", "echo", "hello"}},
  });
}

TEST_CASE("operations on mounts") {
  constexpr unsigned long kRejected = 1UL << 31;  // MS_NOUSER.
  try_each({
      {R"(mount target="~/folder" fstype="tmpfs" data="size=1k")",
       call("mount", "label", "folder", "tmpfs", kRejected, "size=1k")},
      {R"(mount source="~/tool" source.type=file fstype="--bind" flags=0x80000000)",
       call("mount", "alias", "file", 0, kRejected | MS_BIND, 0)},
      {R"(mount source="~/folder" target="~" fstype="--move")",
       call("move_mount", AT_FDCWD, "folder", AT_FDCWD, ".", 1 << 30)},
      {R"(unmount path="~/folder" flags=0x100)", call("umount2", "folder", 0x100)},
      {R"(pivot_root new_root="~/file" put_old="~/folder")", call("pivot_root", "file", "folder")},
  });
}

TEST_CASE("operations on processes") {
  const int nobody = 0x7fffffff;
  try_each({
      {"signal sig=0", call("getpid") + call("kill", "@0", 0)},
      {"signal sig=" + word(SIGURG), call("getpid") + call("tgkill", "@0", "@0", SIGURG)},
      {"signal sig=" + word(SIGURG), call("getpid") + call("pidfd_open", "@0", 0) +
                                         call("pidfd_send_signal", "@1", SIGURG, 0, 0)},
      {R"(ptrace domain="<kernel>" cmd=)" + word(int{PTRACE_CONT}),
       call("ptrace", int{PTRACE_CONT}, nobody, 0, 0)},
      {"set_priority", call("setpriority", 99, 0, 0)},
      {"set_priority", call("sched_setattr", 0, 0, 0)},
  });
}

TEST_CASE("operations on the machine") {
  const std::string no_tick = "hex:0040" + std::string(512, '0');
  try_each({
      {"use_reboot", call("reboot", 0, 0, 0, 0)},
      {"use_vhangup", call("vhangup")},  // The session has no terminal.
      {"use_new_kernel", call("kexec_load", 0, 100000, 0, 0x7f00)},
      {"use_new_kernel", call("kexec_file_load", -1, -1, 0, 0, 0x7f00)},
      {"use_kernel_module", call("init_module", 0, 0, "")},
      {"use_kernel_module", call("finit_module", -1, "", 0)},
      {"use_kernel_module", call("delete_module", 0, 0)},
      {"set_time", call("settimeofday", "words:0,-1", 0)},
      {"set_time", call("clock_settime", CLOCK_MONOTONIC, "words:0,-1")},
      {"set_time", call("adjtimex", "buffer:256") + call("adjtimex", no_tick)},
      {"set_time", call("clock_adjtime", CLOCK_REALTIME, no_tick)},
      {"set_hostname", call("sethostname", 0, -1)},
      {"set_hostname", call("setdomainname", 0, -1)},
  });
}

}  // namespace
}  // namespace aca::test
