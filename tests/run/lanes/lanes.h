#pragma once

#include <sys/syscall.h>
#include <unistd.h>

#include "aca/base/path.h"
#include "support/harness.h"

namespace aca::test {

inline bool has_landlock() {
  constexpr unsigned kAskVersion = 1;
  return ::syscall(SYS_landlock_create_ruleset, nullptr, 0, kAskVersion) >= 2;
}

// Whole trees that let the tracees run, and nothing in the scratch folder.
inline std::string system_trees() {
  std::string rules;
  for (const char* tree : {"/usr/", "/bin/", "/lib/", "/lib64/", "/etc/", "/proc/", "/dev/"}) {
    rules += file_rule(tree, "read|exec|execstatic");
  }
  return rules + file_rule(std::string(parent_of(program("tracee"))) + "/", "read|exec|execstatic");
}

}  // namespace aca::test
