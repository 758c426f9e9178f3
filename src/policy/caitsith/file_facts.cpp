#include "policy/caitsith/file_facts.h"

#include <linux/magic.h>
#include <sys/statfs.h>
#include <sys/sysmacros.h>
#include <sys/xattr.h>

#include <algorithm>
#include <array>
#include <utility>

#include <fmt/core.h>

#include "aca/base/path.h"
#include "policy/caitsith/mount_table.h"

namespace aca::caitsith {
namespace {

// File systems with no device in which nothing can be renamed.
constexpr auto kNamedByType = std::to_array<std::uint64_t>(
    {PROC_SUPER_MAGIC, SYSFS_MAGIC, DEVPTS_SUPER_MAGIC, SECURITYFS_MAGIC, DEBUGFS_MAGIC,
     TRACEFS_MAGIC, SELINUX_MAGIC, SMACK_MAGIC, CGROUP_SUPER_MAGIC, CGROUP2_SUPER_MAGIC,
     PSTOREFS_MAGIC, EFIVARFS_MAGIC, BINFMTFS_MAGIC, 0x19800202 /* mqueue */,
     0x62656570 /* configfs */, 0x65735543 /* fusectl */});

std::string path_of_descriptor(const Fd& file) {
  return fmt::format("/proc/self/fd/{}", file.get());
}

std::optional<FileInfo> info_of(const Result<FileInfo>& found) {
  return found ? std::optional(*found) : std::nullopt;
}

// A path by which we reach the object without following it, should it be a link.
std::string way_to(const Object& object) {
  if (object.anchor == nullptr) {
    return object.path;
  }
  return object.is_anchor ? path_of_descriptor(*object.anchor)
                          : join_path(path_of_descriptor(*object.anchor), leaf_of(object.path));
}

bool is_mount_root(const Object& object) {
  struct statx status{};
  const int flags = object.is_anchor ? 0 : AT_SYMLINK_NOFOLLOW;
  return object.info && ::statx(AT_FDCWD, way_to(object).c_str(), flags, 0, &status) == 0 &&
         (status.stx_attributes & STATX_ATTR_MOUNT_ROOT) != 0;
}

std::uint64_t attribute_of(const FileInfo& file, Field field) {
  switch (field) {
    case Field::FileUid:
      return file.uid;
    case Field::FileGid:
      return file.gid;
    case Field::FilePerm:
      return file.mode & ALLPERMS;
    case Field::FileDevMajor:
      return major(file.special_device);
    case Field::FileDevMinor:
      return minor(file.special_device);
    case Field::FileInode:
      return file.id.inode;
    case Field::FileMajor:
      return major(file.id.device);
    case Field::FileMinor:
      return minor(file.id.device);
    default:
      return file.mode & S_IFMT;
  }
}

}  // namespace

// A task with a pid namespace of its own can still see our /proc.
pid_t FileFacts::pid_in_procfs() const {
  const Subject& task = *request_.subject;
  const pid_t own = task.own_pid();
  if (own == task.pid() || !object_->info) {
    return own;
  }
  const auto ours = stat_at(AT_FDCWD, "/proc");
  return ours && ours->id.device == object_->info->id.device ? task.pid() : own;
}

std::string FileFacts::with_self(std::string_view path, std::size_t start) const {
  const std::string_view name = path.substr(start, path.find('/', start) - start);
  const bool is_own = !name.empty() && name[0] <= '9' && name == std::to_string(pid_in_procfs());
  return is_own ? std::string(path).replace(start, name.size(), "self") : std::string(path);
}

std::optional<std::string_view> FileFacts::name() {
  constexpr std::string_view kProc = "/proc/";
  if (object_ == nullptr || object_->path.empty()) {
    return std::nullopt;
  }
  if (!object_->path.starts_with(kProc)) {
    return object_->path;
  }
  if (proc_name_.empty()) {
    proc_name_ = with_self(object_->path, kProc.size());
  }
  return proc_name_;
}

std::optional<std::string_view> FileFacts::typed_name() {
  if (!typed_name_) {
    typed_name_ = name() && !object_->nameless ? find_typed_name() : std::string();
  }
  return typed_name_->empty() ? std::nullopt : std::optional<std::string_view>(*typed_name_);
}

std::string FileFacts::find_typed_name() {
  const std::optional<FileInfo>& file = object_->info ? object_->info : parent_info();
  if (!file || major(file->id.device) != 0 ||
      std::ranges::count(kNamedByType, magic(!object_->info)) == 0) {
    return {};
  }
  const auto place = find_in_mounts(request_.subject->tid(), file->id.device, object_->path);
  if (!place) {
    return {};
  }
  return place->type + ':' + (place->type == "proc" ? with_self(place->path, 1) : place->path);
}

std::string FileFacts::nearby() const {
  return object_->anchor != nullptr ? path_of_descriptor(*object_->anchor)
                                    : std::string(parent_of(object_->path));
}

std::optional<FileInfo> FileFacts::find_parent() const {
  if (object_->nameless || is_mount_root(*object_)) {
    return object_->info;
  }
  if (object_->anchor == nullptr) {
    return info_of(stat_at(AT_FDCWD, nearby()));
  }
  if (!object_->is_anchor) {
    return info_of(stat_at(object_->anchor->get()));
  }
  // An open file does not lead to its directory, unless it is one itself.
  if (const auto above = stat_at(object_->anchor->get(), "..")) {
    return *above;
  }
  const std::string directory(parent_of(object_->path));
  const auto seen = stat_at(AT_FDCWD, directory);
  return info_of(
      seen ? seen
           : stat_at(AT_FDCWD, fmt::format("/proc/{}/root{}", request_.subject->tid(), directory)));
}

const std::optional<FileInfo>& FileFacts::parent_info() {
  if (!std::exchange(knows_parent_, true)) {
    parent_ = find_parent();
  }
  return parent_;
}

std::uint64_t FileFacts::magic(bool of_parent) const {
  const bool is_near_enough =
      !object_->info || object_->info->is_symlink() || (of_parent && !is_mount_root(*object_));
  struct statfs volume{};
  ::statfs((is_near_enough ? nearby() : way_to(*object_)).c_str(), &volume);
  return static_cast<std::uint32_t>(volume.f_type);
}

mode_t FileFacts::requested_mode() const {
  // Where there can be a default ACL, the umask is taken off later.
  const bool lacks_acls =
      object_ != nullptr && request_.operation != Operation::Chmod &&
      ::getxattr(nearby().c_str(), "system.posix_acl_default", nullptr, 0) < 0 &&
      errno == EOPNOTSUPP;
  return lacks_acls ? request_.mode & ~request_.subject->umask() : request_.mode;
}

// An open that creates a file goes on to read or write the file that it will have made.
std::optional<FileInfo> FileFacts::own_info() {
  const Operation operation = request_.operation;
  const bool opens = operation == Operation::Read || operation == Operation::Write ||
                     operation == Operation::Append;
  const bool creates =
      (request_.number & O_CREAT) != 0 || (request_.number & O_TMPFILE) == O_TMPFILE;
  if (object_->info || !opens || !creates || !parent_info()) {
    return object_->info;
  }
  const Credentials& creator = request_.subject->credentials();
  return FileInfo{.id = {.device = parent_->id.device},
                  .mode = S_IFREG | (request_.mode & ~request_.subject->umask()),
                  .uid = creator.fsuid,
                  .gid = (parent_->mode & S_ISGID) != 0 ? parent_->gid : creator.fsgid};
}

std::uint64_t FileFacts::attribute(const Variable& variable) {
  if (object_ == nullptr || object_->path.empty()) {
    return 0;
  }
  const std::optional<FileInfo> file = variable.of_parent ? parent_info() : own_info();
  if (!file) {
    return 0;
  }
  return variable.field == Field::FileMagic ? magic(variable.of_parent)
                                            : attribute_of(*file, variable.field);
}

}  // namespace aca::caitsith
