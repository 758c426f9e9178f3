#include "analysis/activity.h"

#include <algorithm>
#include <array>

namespace aca::audit {

Activity activity_of(std::string_view op) {
  static constexpr auto kChanges = std::to_array<std::string_view>({"write",
                                                                    "unlink",
                                                                    "mknod",
                                                                    "link",
                                                                    "chmod",
                                                                    "chmodpriv",
                                                                    "chown",
                                                                    "chgrp",
                                                                    "append",
                                                                    "create",
                                                                    "truncate",
                                                                    "rename",
                                                                    "symlink",
                                                                    "mkdir",
                                                                    "rmdir",
                                                                    "mkfifo",
                                                                    "mksock",
                                                                    "mkblock",
                                                                    "mkchar",
                                                                    "utime",
                                                                    "acl_set_file",
                                                                    "acl_set_fd",
                                                                    "acl_delete_def_file",
                                                                    "cap_set_file",
                                                                    "cap_set_fd"});
  static constexpr auto kNetwork =
      std::to_array<std::string_view>({"connect", "bind", "listen", "accept", "send"});
  if (op == "read") {
    return Activity::Reading;
  }
  if (op.starts_with("exec")) {
    return Activity::Running;
  }
  if (std::ranges::find(kChanges, op) != kChanges.end()) {
    return Activity::Changing;
  }
  const bool network = std::ranges::find(kNetwork, op) != kNetwork.end() ||
                       op.starts_with("inet_") || op.starts_with("unix_");
  return network ? Activity::Networking : Activity::Other;
}

}  // namespace aca::audit
