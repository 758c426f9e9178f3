#pragma once

#include <sys/types.h>

#include <cstdint>
#include <string>
#include <vector>

namespace aca {

// The kernel names an open file from the top of whatever tree its mount is in. That tree may be a
// stranger's, or the mount alone once its namespace has ended, and no rule knows such a name.
class KnownMounts {
 public:
  // Ours, and those of the standard streams that `front` hands on.
  explicit KnownMounts(pid_t front);

  bool vouch_for(int file, const std::string& name, pid_t task) const;

 private:
  std::vector<std::uint64_t> ours_;
};

}  // namespace aca
