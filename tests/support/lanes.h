#pragma once

#include <sys/syscall.h>
#include <unistd.h>

#include "support/harness.h"

namespace aca::test {

inline bool has_landlock() {
  constexpr unsigned kAskVersion = 1;
  return ::syscall(SYS_landlock_create_ruleset, nullptr, 0, kAskVersion) >= 2;
}

// Whole trees that let programs run, and nothing in the scratch folder.
inline std::string system_trees() {
  std::string rules = file_rule("/dev/", "read|write");
  for (const char* tree : {"/usr/", "/bin/", "/lib/", "/lib64/", "/etc/", "/proc/", "/sys/"}) {
    rules += file_rule(tree, "read|exec|execstatic");
  }
  return rules + file_rule(build_root() + "/", "read|exec|execstatic");
}

}  // namespace aca::test
