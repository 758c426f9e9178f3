#include "aca/accel/proxy_opener.h"

#include <linux/capability.h>
#include <linux/magic.h>
#include <linux/openat2.h>
#include <sys/statfs.h>
#include <sys/syscall.h>

#include <algorithm>
#include <array>

#include "aca/base/path.h"
#include "aca/policy/object_file.h"
#include "aca/trace/arch.h"

namespace aca {
namespace {

// Local file systems whose files are the same to every opener, unlike those of /proc or FUSE.
constexpr long kZfsMagic = 0x2fc12fc1;
constexpr std::array<long, 9> kPlainKinds{
    EXT4_SUPER_MAGIC, XFS_SUPER_MAGIC, BTRFS_SUPER_MAGIC,     F2FS_SUPER_MAGIC,    TMPFS_MAGIC,
    SQUASHFS_MAGIC,   kZfsMagic,       OVERLAYFS_SUPER_MAGIC, EROFS_SUPER_MAGIC_V1};

constexpr std::uint32_t kUsualFlags =
    O_CLOEXEC | O_DIRECTORY | O_NOFOLLOW | O_NOCTTY | O_NONBLOCK | arch::kLargeFile;

bool reads_anything(const Credentials& credentials) {
  return (credentials.capabilities.effective &
          (1U << CAP_DAC_OVERRIDE | 1U << CAP_DAC_READ_SEARCH)) != 0;
}

}  // namespace

bool ProxyOpener::can_stand_for(const Credentials& task) const {
  return task.fsuid == own_.fsuid && task.fsgid == own_.fsgid && task.groups == own_.groups &&
         reads_anything(task) == reads_anything(own_);
}

bool ProxyOpener::is_on_plain_volume(const Object& object) {
  const dev_t device = object.info->id.device;
  if (const auto known = plain_volumes_.find(device); known != plain_volumes_.end()) {
    return known->second;
  }
  const auto file = open_object(object);
  struct statfs volume{};
  if (!file || ::fstatfs(file->get(), &volume) != 0) {
    return false;
  }
  return plain_volumes_[device] = std::ranges::count(kPlainKinds, volume.f_type) > 0;
}

Fd ProxyOpener::open(const Object& object, std::uint32_t flags) {
  const FileInfo& file = object.info.value();
  if ((flags & ~kUsualFlags) != 0 || !(file.is_regular() || file.is_directory()) ||
      !is_on_plain_volume(object)) {
    return {};
  }
  // Somebody's lease on a regular file must not keep the supervisor waiting.
  const bool adds_nonblock = file.is_regular() && (flags & O_NONBLOCK) == 0;
  open_how how{.flags = flags | O_CLOEXEC | O_NOCTTY | (file.is_regular() ? O_NONBLOCK : 0U),
               .resolve = RESOLVE_NO_SYMLINKS};
  const bool has_directory = object.anchor && !object.is_anchor;
  const std::string name(has_directory ? leaf_of(object.path) : object.path);
  Fd opened(static_cast<int>(::syscall(SYS_openat2, has_directory ? object.anchor->get() : AT_FDCWD,
                                       name.c_str(), &how, sizeof how)));
  const auto found = opened ? stat_at(opened.get()) : Errno{errno};
  if (!found || found->id != file.id || (adds_nonblock && ::fcntl(opened.get(), F_SETFL, 0) != 0)) {
    return {};
  }
  return opened;
}

}  // namespace aca
