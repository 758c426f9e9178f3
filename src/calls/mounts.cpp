#include "aca/calls/mounts.h"

#include <algorithm>
#include <cstdlib>

#include <fmt/core.h>

#include "aca/base/files.h"
#include "aca/trace/proc.h"

namespace aca {
namespace {

std::optional<std::uint64_t> mount_at(int directory, const std::string& path = {}) {
  struct statx status{};
  const bool is_told =
      ::statx(directory, path.c_str(), AT_EMPTY_PATH, STATX_MNT_ID, &status) == 0 &&
      (status.stx_mask & STATX_MNT_ID) != 0;
  return is_told ? std::optional<std::uint64_t>(status.stx_mnt_id) : std::nullopt;
}

std::vector<std::uint64_t> mounts_seen_by(pid_t task) {
  std::vector<std::uint64_t> mounts;
  const auto lines = read_file(proc_path(task, "mountinfo"));
  for (std::size_t start = 0; lines && start < lines->size();) {
    mounts.push_back(std::strtoull(lines->c_str() + start, nullptr, 10));
    start = std::min(lines->find('\n', start), lines->size()) + 1;
  }
  return mounts;
}

// With no symbolic link on the way, or the kernel would tell another name.
bool is_our_name_for(int file, const std::string& name) {
  const auto named = open_at(AT_FDCWD, name, O_PATH | O_NOFOLLOW);
  const auto found = named ? stat_at(named->get()) : named.error();
  const auto meant = stat_at(file);
  if (!found || !meant || found->id != meant->id) {
    return false;
  }
  const auto told = read_link_at(AT_FDCWD, fmt::format("/proc/self/fd/{}", named->get()));
  return told && *told == name;
}

}  // namespace

KnownMounts::KnownMounts(pid_t front) : ours_(mounts_seen_by(::getpid())) {
  // In a chroot the list lacks the root's own mount.
  for (const char* entry : {"root", "fd/0", "fd/1", "fd/2"}) {
    if (const auto mount = mount_at(AT_FDCWD, proc_path(front, entry))) {
      ours_.push_back(*mount);
    }
  }
}

bool KnownMounts::vouch_for(int file, const std::string& name, pid_t task) const {
  const std::optional<std::uint64_t> mount = mount_at(file);
  const auto is_among = [&](const std::vector<std::uint64_t>& mounts) {
    return std::ranges::count(mounts, mount) > 0;
  };
  return is_among(ours_) || is_our_name_for(file, name) || is_among(mounts_seen_by(task));
}

}  // namespace aca
