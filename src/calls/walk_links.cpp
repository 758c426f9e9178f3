// How a walk follows symbolic links, and the links of /proc that lead to a file by no name.

#include <linux/magic.h>
#include <linux/openat2.h>
#include <sys/statfs.h>

#include <fmt/core.h>

#include "aca/base/path.h"
#include "aca/trace/proc.h"
#include "walk.h"

namespace aca {
namespace {

constexpr int kMostLinks = 40;
constexpr long kMountedNoSymfollow = 0x2000;
constexpr ino_t kProcRootInode = 1;

bool shares_our_mounts(pid_t pid) {
  const auto theirs = stat_at(AT_FDCWD, proc_path(pid, "ns/mnt"));
  const auto ours = stat_at(AT_FDCWD, "/proc/self/ns/mnt");
  return !ours || (theirs && theirs->id == ours->id);
}

// A task that its parent has yet to report. It cannot be held, nor can those that it shares with.
bool is_newborn(pid_t id) {
  return ProcFields(id, "status").number("TracerPid") == ::getpid();
}

// fs.protected_symlinks may forbid this one.
bool is_suspect(const FileInfo& link, int directory, uid_t follower) {
  if (link.uid == follower) {
    return false;
  }
  const auto parent = stat_at(directory);
  return !parent || ((parent->mode & S_ISVTX) != 0 && parent->uid != link.uid);
}

}  // namespace

int Walk::follow(const std::string& name, const FileInfo& link, bool is_last) {
  struct statfs volume{};
  if (::fstatfs(here(), &volume) != 0) {
    return errno;
  }
  if (++links_ > kMostLinks || has_flag(RESOLVE_NO_SYMLINKS) ||
      (volume.f_flags & kMountedNoSymfollow) != 0) {
    return ELOOP;
  }
  result_.followed_links = true;
  may_leap_ = true;
  note_detour();
  if (resolver_.needs_.interest.has_labels) {
    followed_.push_back({join_path(result_.base_path, name), result_.base});
  }

  const bool on_procfs = volume.f_type == PROC_SUPER_MAGIC;
  if (on_procfs) {
    const auto directory = stat_at(here());
    if (!directory || directory->id.inode != kProcRootInode) {
      return follow_magic_link(name, link, is_last);
    }
  }
  if (is_last && is_suspect(link, here(), credentials_.fsuid)) {
    result_.needs_given_path = true;
  }
  const auto text = link_text(name, on_procfs);
  if (!text || text->empty()) {
    return text ? ENOENT : text.error().code;
  }
  result_.claims.rely_on(*text);
  rest_.replace(0, name.size(), *text);
  return text->starts_with('/') ? go_to_root() : 0;
}

Result<std::string> Walk::link_text(const std::string& name, bool in_proc_root) {
  if (!in_proc_root || (name != "self" && name != "thread-self")) {
    return read_link_at(here(), name);
  }
  pid_t tid = task_.tid;
  // A /proc in which we have no entry belongs to the task's own pid namespace.
  if (task_.table.views_may_differ() && !read_link_at(here(), "self")) {
    const ProcFields status(task_.tid, "status");
    const auto processes = status.numbers("NStgid");
    const auto threads = status.numbers("NSpid");
    if (processes.size() < 2 || threads.size() < 2) {
      return Errno{ENOENT};
    }
    own_proc_id_ = static_cast<pid_t>(processes.back());
    tid = static_cast<pid_t>(threads.back());
  }
  return name == "self" ? std::to_string(own_proc_id_)
                        : fmt::format("{}/task/{}", own_proc_id_, tid);
}

int Walk::follow_magic_link(const std::string& name, const FileInfo& link, bool is_last) {
  if (has_flag(RESOLVE_NO_MAGICLINKS | RESOLVE_IN_ROOT | RESOLVE_BENEATH)) {
    return has_flag(RESOLVE_NO_MAGICLINKS) ? ELOOP : EXDEV;
  }
  result_.followed_magic_link = true;
  const std::optional<pid_t> id = proc_owner(result_.base_path);
  const bool is_renumbered = own_proc_id_ != task_.pid;
  const Task* owner = is_renumbered ? &task_ : task_.table.find(id.value_or(0));
  if (owner != nullptr) {
    note_rivals_of(*owner);
  } else if (id && (resolver_.is_ours(*id) || !shares_our_mounts(*id))) {
    // Under other mounts a file can have a name that no rule knows.
    return EACCES;
  } else if (id && is_newborn(*id)) {
    return ENOENT;
  }

  const bool is_own_descriptor =
      owner != nullptr && owner->pid == task_.pid && leaf_of(result_.base_path) == "fd";
  auto target = open_at(here(), name, O_PATH);
  if (!target) {
    return target.error().code;
  }
  rest_.erase(0, name.size());
  const int error = land_on(std::move(*target), is_last);
  if (error == 0 && is_last && is_own_descriptor) {
    result_.object.held_for_reading = (link.mode & S_IRUSR) != 0;
    result_.object.held_for_writing = (link.mode & S_IWUSR) != 0;
  }
  return error;
}

}  // namespace aca
