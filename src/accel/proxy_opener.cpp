#include "aca/accel/proxy_opener.h"

#include <linux/capability.h>
#include <linux/magic.h>
#include <linux/openat2.h>
#include <sys/statfs.h>
#include <sys/syscall.h>

#include <algorithm>
#include <array>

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

bool ProxyOpener::is_on_plain_volume(const std::string& path, const FileInfo& file) {
  const auto [known, is_new] = plain_volumes_.try_emplace(file.id.device, false);
  if (struct statfs volume{}; is_new && ::statfs(path.c_str(), &volume) == 0) {
    known->second = std::ranges::count(kPlainKinds, volume.f_type) > 0;
  }
  return known->second;
}

Fd ProxyOpener::open(const std::string& path, const FileInfo& file, std::uint32_t flags) {
  if ((flags & ~kUsualFlags) != 0 || !(file.is_regular() || file.is_directory()) ||
      !is_on_plain_volume(path, file)) {
    return {};
  }
  // Somebody's lease on a regular file must not keep the supervisor waiting.
  const bool adds_nonblock = file.is_regular() && (flags & O_NONBLOCK) == 0;
  open_how how{.flags = flags | O_CLOEXEC | O_NOCTTY | (file.is_regular() ? O_NONBLOCK : 0U),
               .resolve = RESOLVE_NO_SYMLINKS};
  Fd opened(static_cast<int>(::syscall(SYS_openat2, AT_FDCWD, path.c_str(), &how, sizeof how)));
  const auto found = opened ? stat_at(opened.get()) : Errno{errno};
  if (!found || found->id != file.id || (adds_nonblock && ::fcntl(opened.get(), F_SETFL, 0) != 0)) {
    return {};
  }
  return opened;
}

}  // namespace aca
